"""The .po file against the source. `make translations` updates it."""

import shutil
import sys
import zipfile

import pytest
from babel.messages.catalog import Catalog
from hatchling.builders.wheel import WheelBuilder

from jaxa_stac.conformance.report import Report, Unrecognised
from jaxa_stac.language import translator
from jaxa_stac.language.phrases import phrase
from scripts.translations import faults, source_messages, stored
from tests.language.english import assert_japanese
from tests.support import ROOT


@pytest.fixture(scope="module")
def japanese():
    return stored("ja")


def test_nothing_is_missing_fuzzy_or_stale_and_the_placeholders_agree(japanese):
    assert list(faults(japanese, source_messages())) == [], "run `make translations`"


def test_each_such_fault_is_found():
    source, catalog = Catalog(), Catalog()
    for text in ("absent", "blank", "doubtful", "{a}", "{b:,}", "{c}", "{d} {e}", ("{f} one", "{f} many")):
        source.add(text)
    for text, said in {
        "blank": "",
        "{a}": "{z}",
        "{b:,}": "{b}",
        "{c}": "{c",
        "{d} {e}": "{e}{d}",
        "old": "古",
    }.items():
        catalog.add(text, said)
    catalog.add("doubtful", "疑", flags=["fuzzy"])
    catalog.add(("{f} one", "{f} many"), ("多",))
    assert list(faults(catalog, source)) == [
        "stale: 'old'",
        "missing: 'absent'",
        "missing: 'blank'",
        "fuzzy: 'doubtful'",
        "other placeholders: '{a}'",
        "other placeholders: '{b:,}'",
        "unmatched brace: '{c}'",
        "other placeholders: ('{f} one', '{f} many')",
    ]


@pytest.mark.parametrize("reason", ["unmarked", phrase("the {file} is missing", file="world file")])
def test_text_that_was_never_marked_is_found(reason):
    with pytest.raises(AssertionError):
        assert_japanese(Report(unrecognised=(Unrecognised("a", reason),)))


def test_a_cp932_console_can_show_every_translation(japanese):
    text = "".join("".join(each.string) for each in japanese)
    assert {each for each in text if not each.encode("cp932", "ignore")} == set()


def test_no_line_of_build_begins_with_a_name_from_the_delivery(japanese):
    lines = [each for each in japanese if ("jaxa_stac/cli/build.py", None) in each.locations and each.id[0].isupper()]
    assert lines
    assert [each.string for each in lines if each.string.startswith("{")] == []


def test_a_wheel_has_the_compiled_catalog_and_needs_no_babel(tmp_path, monkeypatch):
    tree, ignored = tmp_path / "tree", shutil.ignore_patterns("*.mo", "__pycache__")
    for folder in ("jaxa_stac/language", "schemas/report"):
        shutil.copytree(ROOT / folder, tree / folder, ignore=ignored)
    (tree / "scripts").mkdir()
    for file in ("pyproject.toml", ".gitignore", "README.md", "LICENSE", "scripts/build_hook.py"):
        shutil.copy(ROOT / file, tree / file)
    (wheel,) = WheelBuilder(str(tree)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")

    monkeypatch.setattr(translator, "__file__", str(tmp_path / "site/jaxa_stac/language/translator.py"))
    monkeypatch.setitem(sys.modules, "babel.messages.mofile", None)
    assert translator._catalog.__wrapped__("ja").gettext("FAILED") == "不合格"
