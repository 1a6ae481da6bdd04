"""Globs over paths, as waivers write them."""

import re
from functools import cache


def path_matches(glob: str, path: str) -> bool:
    """Whether the glob names this path or a folder or archive above it, starting at any depth.

    `*` and `?` stay within a name, and `**` crosses folders. Brackets are plain text, as deliveries have them in names.
    """
    return _pattern(glob).search(path.replace("\\", "/")) is not None


@cache
def _pattern(glob: str) -> re.Pattern[str]:
    wild = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}
    glob = re.sub(r"^(\./|\*\*/)+", "", glob.replace("\\", "/")).rstrip("/")
    body = "".join(wild.get(part) or re.escape(part) for part in re.split(r"(\*\*/?|\*|\?)", glob))
    return re.compile(f"{'^' if glob.startswith('/') else '(?:^|/)'}{body}(?:/|\\Z)", re.DOTALL)
