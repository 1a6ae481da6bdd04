"""Globs over paths, as waivers write them."""

import re
from collections.abc import Iterable
from functools import cache


def any_matches(glob: str, paths: Iterable[str]) -> bool:
    """Whether the glob matches the end of a path, from the start of a name.

    `*` and `?` stay within a name, and `**` crosses folders. Brackets are plain text, as deliveries have them in names.
    """
    return any(map(_pattern(glob).search, paths))


@cache
def _pattern(glob: str) -> re.Pattern[str]:
    wild = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}
    glob = re.sub(r"^(\./|\*\*/)+", "", glob.replace("\\", "/")).rstrip("/")
    body = "".join(wild.get(part) or re.escape(part) for part in re.split(r"(\*\*/?|\*|\?)", glob))
    return re.compile(f"{'^' if glob.startswith('/') else '(?:^|/)'}{body}\\Z", re.DOTALL)
