"""Reads the files that users write by hand, and says where a mistake in one is."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jaxa_stac.errors import FormatError, UsageError
from jaxa_stac.formats.text import Text, decode
from jaxa_stac.language.foreign import cause_of
from jaxa_stac.language.phrases import phrase

_SYLLABLE = "(?:[ｷｼﾁﾆﾋﾐﾘﾃ][ﾞﾟ]?[ｬｭｮｪｨ]|(?:[ﾌﾂﾄ]|[ｳｸﾄ]ﾞ?)[ｧ-ｫ]|[ｳｶ-ﾄ]ﾞ|[ﾊ-ﾎ][ﾞﾟ]|[ｱ-ﾜ])"
_KANA_WORD = re.compile(f"(?=..)(?:{_SYLLABLE}[ｰｯﾝ･]{{0,2}})+")
_HALF_WIDTH_OR_PRIVATE = re.compile("[\uff61-\uff9f\ue000-\uf8ff]")
_EVERYDAY_JAPANESE = range(0x81, 0xA0)
"""The first bytes, in CP932, of full-width kana and punctuation and of the common kanji."""
_CONTROL = re.compile(r"[\x00-\x1f]")
_BACKSLASH = phrase(
    "A backslash (¥ on Japanese Windows) begins an escape between double quotes. Put a Windows path"
    " between single quotes, as in 'data\\tiles', or write it with /."
)


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Whatever is wrong with a file of the user's own is wrong usage, and the message says where."""
    try:
        yield
    except OSError as error:
        raise UsageError(phrase("{subject}: {detail}", subject=source, detail=cause_of(error))) from error
    except (FormatError, ValueError) as error:
        raise UsageError(phrase("{subject}: {detail}", subject=source, detail=error)) from error


def read_text(path: Path) -> Text:
    """With LF at the ends of its lines."""
    try:
        text = decode(path.read_bytes())
    except FormatError as error:
        raise UsageError(phrase("The file is not text in UTF-8, UTF-16 or CP932. Save it as UTF-8.")) from error
    return Text(re.sub(r"\r*\n|\r", "\n", text.content), text.encoding, text.has_bom)


def require_known_encoding(text: Text, used: str) -> None:
    """Most Chinese and Korean text also decodes as CP932, into half-width kana that spell nothing and rare kanji.

    `used` is the part of the text that matters, since a garbled comment does no harm.
    """
    if text.encoding != "cp932" or used.isascii():
        return
    if any(each.encode("cp932")[0] in _EVERYDAY_JAPANESE for each in set(text.content)):
        return
    runs = re.findall(r"[^\x00-\x7f]+", text.content)
    if any(_HALF_WIDTH_OR_PRIVATE.search(run) and not _KANA_WORD.fullmatch(run) for run in runs):
        raise UsageError(
            phrase("The file seems to be in GBK, CP949 or another encoding that is not read. Save it as UTF-8.")
        )


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        tables = tomllib.loads(text.content)
    except tomllib.TOMLDecodeError as error:
        lines = text.content.rstrip("\n").split("\n")
        number = int(match[1]) if (match := re.search(r"at line (\d+)", str(error))) else len(lines)
        if re.search(r'"[^"]*\\', "".join(lines[number - 1 : number])):
            raise UsageError(phrase("line {number}: {error}", number=number, error=_BACKSLASH)) from error
        raise
    strings = list(_strings(tables))
    require_known_encoding(text, "".join(string for _, string in strings))
    for key, string in strings:
        # "data\tiles" is good TOML, for a name with a tab in it.
        if key != "reason" and _CONTROL.search(string):
            raise UsageError(phrase("{subject}: {detail}", subject=repr(string), detail=_BACKSLASH))
    return tables


def _strings(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Every key and every string, each after the key that it is under."""
    if isinstance(value, str):
        yield key, value
    elif isinstance(value, dict):
        for name, each in value.items():
            yield key, name
            yield from _strings(each, name)
    elif isinstance(value, list):
        for each in value:
            yield from _strings(each, key)
