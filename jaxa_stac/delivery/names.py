"""What operating systems, browsers and tools do to file names."""

import re
import unicodedata
from typing import Literal

from jaxa_stac.language.phrases import phrase

ArchiveFormat = Literal["zip", "tar"]

_ARCHIVE_SUFFIX = re.compile(r"\.(zip|tar\.gz|tgz|tar)$", re.I)
_FOREIGN_ARCHIVE = re.compile(r"\.(7z|rar|lzh|tar\.(bz2|xz|zst))$", re.I)
_SPLIT_PART = re.compile(r"\.(z[0-9]{2,}|(zip|7z|tar|gz|tgz)\.[0-9]{3})$", re.I)
_UNFINISHED = re.compile(r"\.(crdownload|part|partial|filepart|download|aria2)$", re.I)
# Browsers, then Windows and macOS in English and Japanese. The mark comes before the extension, or inside .tar.gz.
_COPY_MARK = re.compile(
    r"(?<=.)(?: ?\([0-9]{1,3}\)| - (?:Copy|コピー)| copy(?: [0-9]{1,3})?|のコピー ?[0-9]{0,3}){1,8}(?=(?:\.\w+){0,2}$)",
    re.I,
)
_WGET_MARK = re.compile(r"(?<=\.)([a-z]\w{1,5})\.[1-9][0-9]?$", re.I)
_LITTER = {
    phrase("macOS metadata"): r"(^|/)(__MACOSX/|\._[^/]*$|\.DS_Store$)",
    phrase("Windows metadata"): r"(^|/)(Thumbs\.db|desktop\.ini)$|:Zone\.Identifier$",
    phrase("a GDAL side-car file"): r"\.(aux\.xml|ovr)$",
}
_LITTER_PATTERNS = {reason: re.compile(pattern, re.I) for reason, pattern in _LITTER.items()}
_LITTER_ENDS = (".ds_store", "thumbs.db", "desktop.ini", ":zone.identifier", ".aux.xml", ".ovr")


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case, or in how macOS composes accents and kana."""
    return unicodedata.normalize("NFC", name).casefold()


def readable(name: str) -> str:
    """A name from the file system or a tar, which may be CP932 bytes, as text that can be printed."""
    if name.isascii():
        return name
    return "/".join(decoded(part.encode("utf-8", "surrogateescape"), "latin-1") for part in name.split("/"))


def decoded(name: bytes, fallback: str) -> str:
    """Unmarked names are UTF-8, or CP932 from Japanese Windows, more often than anything else."""
    for encoding in ("utf-8", "cp932"):
        try:
            return name.decode(encoding)
        except UnicodeError:
            continue
    return name.decode(fallback)


def tidy(member_name: str) -> str:
    return "/".join(part for part in member_name.replace("\\", "/").split("/") if part not in ("", "."))


def litter(path: str) -> str | None:
    """What a file is, if some program left it beside the data."""
    lower = path.lower()
    if not (lower.endswith(_LITTER_ENDS) or "._" in lower or "__macosx" in lower):
        return None
    return next((reason for reason, pattern in _LITTER_PATTERNS.items() if pattern.search(path)), None)


def original_name(name: str) -> str:
    """`a (1).zip`, `a.tar(1).gz`, `a - Copy.zip` and wget's `a.zip.1`, as they were before they were copied."""
    if name[-1:].isdigit():
        name = _WGET_MARK.sub(r"\1", name)
    if " " in name or "(" in name or not name.isascii():
        composed = unicodedata.normalize("NFC", name)
        if (original := _COPY_MARK.sub("", composed)) != composed:
            return original
    return name


def copy_mark(name: str) -> str:
    return match[0].strip() if (match := _COPY_MARK.search(unicodedata.normalize("NFC", name))) else ""


def finished_name(name: str) -> str | None:
    """The name that an unfinished download would have got."""
    return name[: match.start()] if (match := _UNFINISHED.search(name)) else None


def archive_format(name: str) -> ArchiveFormat | None:
    if not (match := _ARCHIVE_SUFFIX.search(original_name(name))):
        return None
    return "zip" if match[1].lower() == "zip" else "tar"


def is_foreign_archive(name: str) -> bool:
    return bool(_FOREIGN_ARCHIVE.search(name))


def is_split_part(name: str) -> bool:
    """`a.z01`, or 7-Zip's `a.zip.001`. The last part of a split zip is named like a whole one."""
    return bool(_SPLIT_PART.search(name))


def home(path: str, *, in_place: bool = False) -> tuple[str, ...]:
    """Equal for the paths that unpacking, doubling folders and downloading again make of one path.

    An archive counts as a folder of its name, or `in_place` as its content.
    """
    parts: list[str] = []
    for part in path.split("/"):
        stem, is_archive = _ARCHIVE_SUFFIX.subn("", original_name(part))
        key = name_key(stem)
        if key != "." and parts[-1:] != [key] and not (is_archive and in_place):
            parts.append(key)
    return tuple(parts)
