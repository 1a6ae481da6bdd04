"""What arrives under a product's name when a download goes wrong."""

import re

from jaxa_stac.formats.text import marked_encoding

HEAD_BYTES = 512
_IMPOSTORS = (
    (re.compile(r"version https://git-lfs"), "is a Git LFS pointer, not the data: run `git lfs pull`"),
    (
        re.compile(r"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!doctype html|html|head|body)\b", re.I | re.S),
        "is an HTML page, probably a server's error or login page: download it again",
    ),
    (
        re.compile(r"\s*(<\?xml[^>]*>\s*)?<Error>"),
        "is an object store's XML error message: download it again",
    ),
)


def impostor(head: bytes) -> str | None:
    """Say what a file is, from its first `HEAD_BYTES`, if it is plainly no data at all."""
    if not head:
        return "is empty"
    encoding, mark_length = marked_encoding(head)
    text = head[mark_length:].decode(encoding or "latin-1", errors="replace")
    return next((cause for pattern, cause in _IMPOSTORS if pattern.match(text)), None)
