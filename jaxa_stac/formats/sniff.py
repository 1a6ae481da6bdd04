"""What arrives under a product's name when a download goes wrong."""

import re

from jaxa_stac.formats.text import marked_encoding
from jaxa_stac.language.phrases import phrase

HEAD_BYTES = 512
_IMPOSTORS = (
    (re.compile(r"version https://git-lfs"), phrase("is a Git LFS pointer, not the data: run `git lfs pull`")),
    (
        re.compile(r"(\.\./)*(/|\.git/)annex/objects/"),
        phrase("is a git-annex pointer, not the data: run `git annex get`"),
    ),
    (
        re.compile(
            r"\s*(<\?xml[^>]*>\s*)?((?><!--.*?-->)\s*)*<(!doctype\s+html|html|head|body|title|meta|script|h1)[\s>]",
            re.I | re.S,
        ),
        phrase("is an HTML page, probably a server's error or login page: download it again"),
    ),
    (
        re.compile(r"\s*(<\?xml[^>]*>\s*)?<Error>"),
        phrase("is an object store's XML error message: download it again"),
    ),
    (
        re.compile(r'\s*\{\s*"(errors?|message|detail)"\s*:', re.I),
        phrase("is a server's JSON error message: download it again"),
    ),
)
_SIGNATURES = {
    (b"PK\3\4", b"PK\5\6"): phrase("a zip archive"),
    (b"\x1f\x8b",): phrase("a gzip file"),
    (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"): phrase("a TIFF"),
    (b"\x89HDF\r\n\x1a\n",): phrase("an HDF5 file"),
    (b"CDF\1", b"CDF\2"): phrase("a netCDF-3 file"),
    (b"\x89PNG",): phrase("a PNG image"),
    (b"\xff\xd8\xff",): phrase("a JPEG image"),
    (b"%PDF",): phrase("a PDF document"),
    (b"7z\xbc\xaf",): phrase("a 7-Zip archive"),
    (b"Rar!",): phrase("a RAR archive"),
    (b"BZh",): phrase("a bzip2 file"),
    (b"\xfd7zXZ",): phrase("an xz file"),
}
_SHOWN_CHARACTERS = 40


def impostor(head: bytes) -> str | None:
    """Say what a file is, from its first `HEAD_BYTES`, if it is plainly no data at all."""
    if not head:
        return phrase("is empty")
    text = _as_text(head)
    return next((cause for pattern, cause in _IMPOSTORS if pattern.match(text)), None)


def describe(head: bytes) -> str:
    """What a file is, as in `it is a zip archive`, when it is not what it should be."""
    if not head:
        return phrase("empty")
    if kind := next((kind for signatures, kind in _SIGNATURES.items() if head.startswith(signatures)), None):
        return kind
    if head[257:262] == b"ustar":
        return phrase("a tar archive")
    if not any(head):
        return phrase("filled with zeros at its start, like a download that never finished")
    if len(head) < 8 and any(each.startswith(head) for signatures in _SIGNATURES for each in signatures):
        return phrase("cut short after byte {count}", count=len(head))
    start = _as_text(head)[:_SHOWN_CHARACTERS]
    if start.isascii() and "".join(start.split()).isprintable():
        return phrase("text that begins {start}", start=repr(start))
    return phrase("data that begins {start}", start=head[:8].hex(" "))


def _as_text(head: bytes) -> str:
    encoding, mark_length = marked_encoding(head)
    return head[mark_length:].decode(encoding or "latin-1", errors="replace")
