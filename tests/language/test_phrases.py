import errno
import pickle

import orjson
import pytest

from jaxa_stac.conformance.records import from_record, to_record
from jaxa_stac.conformance.rules import Excused
from jaxa_stac.errors import FormatError
from jaxa_stac.language import translator
from jaxa_stac.language.foreign import cause_of, foreign
from jaxa_stac.language.phrases import join, phrase, plural, words_of
from jaxa_stac.language.translator import ENGLISH, user_language
from tests.language.english import JAPANESE

CAUSE = FormatError(phrase("is truncated: it has {size:,} bytes of {declared:,}", size=1000, declared=2000))
NESTED = join(" ", [phrase("{name} {cause}.", name="{a}%s.shp", cause=CAUSE), phrase("None.")])


@pytest.mark.parametrize(
    "carry",
    [
        lambda text: text,
        lambda text: pickle.loads(pickle.dumps(text)),
        lambda text: pickle.loads(pickle.dumps(Excused(text))),
        lambda text: from_record(orjson.loads(orjson.dumps(to_record([to_record(text)]))))[0],
        lambda text: words_of(pickle.loads(pickle.dumps(FormatError(text)))),
    ],
    ids=["as it is", "from a worker", "excused", "from the cache", "raised"],
)
def test_a_phrase_is_english_to_programs_and_can_still_be_translated(carry):
    text = carry(NESTED)
    assert text == ENGLISH(text) == "{a}%s.shp is truncated: it has 1,000 bytes of 2,000. None."
    assert orjson.loads(orjson.dumps(text)) == text
    assert (
        JAPANESE(text)
        == "{a}%s.shp は、途中で切れています（2,000 バイトのうち 1,000 バイトしかありません）。ありません。"
    )


def test_counts_and_lists():
    one, two = (plural("{count:,} error", "{count:,} errors", count) for count in (1, 2000))
    assert join(", ", [one, two]) == "1 error, 2,000 errors"
    assert JAPANESE(join(", ", [one, two])) == "エラー 1 件、エラー 2,000 件"
    assert (join("; ", []), join("; ", ["a"])) == ("", "a")


def test_plain_text_is_never_translated_since_it_may_be_a_name_or_a_value():
    assert JAPANESE("failed") == "failed"
    assert JAPANESE(phrase("found {value}", value="failed")) == "実際の値: failed"
    assert JAPANESE(phrase("")) == ""


def test_a_plug_ins_phrase_falls_back_to_english():
    assert JAPANESE(plural("{count} {what} cat", "{count} {what} cats", 2, what=phrase("failed"))) == "2 不合格 cats"
    assert JAPANESE(phrase("a { alone")) == "a { alone"


def test_what_the_system_or_a_library_says_is_translated_if_it_is_known():
    assert JAPANESE(cause_of(PermissionError(errno.EACCES, "Permission denied", "a"))) == "アクセスが拒否されました"
    assert JAPANESE(foreign("missing required attribute 'id'")) == "必須の属性 'id' がありません"
    assert JAPANESE(foreign(ValueError("something new"))) == "something new"
    error = OSError(errno.ENOENT, phrase("it is a folder"), "a")
    assert (words_of(error), "フォルダーです" in JAPANESE(words_of(error))) == (str(error), True)


@pytest.mark.parametrize(
    ("variables", "windows", "language"),
    [
        ({}, "", "en"),
        ({"LANG": "ja_JP.UTF-8"}, "", "ja"),
        ({"LANG": "ja_JP.SJIS", "LC_ALL": ""}, "", "ja"),
        ({"LANG": "ja_JP.UTF-8", "LC_MESSAGES": "en_US.UTF-8"}, "", "en"),
        ({"LC_MESSAGES": "en_US.UTF-8", "LC_ALL": "ja_JP.UTF-8"}, "", "ja"),
        ({"LANGUAGE": "fr:ja:en", "LANG": "en_GB.UTF-8"}, "", "ja"),
        ({"LANGUAGE": "en_GB:ja", "LANG": "ja_JP.UTF-8"}, "", "en"),
        ({"LANGUAGE": "ja", "LC_ALL": "C"}, "ja_JP", "en"),
        ({"LANG": "jam_JM"}, "", "en"),
        ({}, "ja_JP", "ja"),
        ({"LANG": "en_US.UTF-8"}, "ja_JP", "en"),
    ],
)
def test_the_locale_chooses_the_language(variables, windows, language, monkeypatch):
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(name, raising=False)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(translator, "_windows_language", lambda: windows)
    assert user_language() == language
