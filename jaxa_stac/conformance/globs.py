"""Globs over paths, as waivers write them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache


def any_matches(glob: str, paths: Iterable[str]) -> bool:
    """Whether the glob matches the end of a path, from the start of a name.

    `*` and `?` stay within a name, and `**` crosses folders. Brackets are plain text, as deliveries have them in names.
    """
    return any(map(_pattern(glob).search, paths))


class GlobIndex:
    """Narrows many globs to the few that may match, by a run of plain text that each one has and few others do."""

    def __init__(self, globs: Sequence[str]) -> None:
        runs = [re.split(r"[*?/]", _tidy(glob)) for glob in globs]
        counts = Counter(run for each in runs for run in set(each))
        self._numbers: dict[str, list[int]] = defaultdict(list)
        for number, each in enumerate(runs):
            self._numbers[min(filter(None, each), key=counts.__getitem__, default="")].append(number)
        self._lengths = set(map(len, self._numbers))

    def candidates(self, text: str) -> list[int]:
        """In order, the numbers of the globs that may match some part of the text."""
        runs = {text[start : start + length] for length in self._lengths for start in range(len(text) - length + 1)}
        return sorted(number for run in runs for number in self._numbers.get(run, ()))


def _tidy(glob: str) -> str:
    return re.sub(r"^(\./|\*\*/)+", "", glob.replace("\\", "/")).rstrip("/")


@cache
def _pattern(glob: str) -> re.Pattern[str]:
    wild = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}
    glob = _tidy(glob)
    body = "".join(wild.get(part) or re.escape(part) for part in re.split(r"(\*\*/?|\*|\?)", glob))
    return re.compile(f"{'^' if glob.startswith('/') else '(?:^|/)'}{body}\\Z", re.DOTALL)
