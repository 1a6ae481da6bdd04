"""Progress on standard error: a bar on a terminal, and now and then a line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from jaxa_stac.language.phrases import phrase
from jaxa_stac.language.translator import ENGLISH, Translator

LOG_INTERVAL_SECONDS = 30
_FRAME_SECONDS = 0.1
_FINDING = phrase("finding products")


@contextmanager
def progress_bar(
    label: str, at_first: str = _FINDING, say: Translator = ENGLISH
) -> Iterator[Callable[[int, int], None]]:
    """Gives the `progress` argument of `validate` and `build`. Print results after the block."""
    if not sys.stderr.isatty():
        yield _Log(label, say)
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = TextColumn(say(label)), BarColumn(), TextColumn("{task.description}")
    # Without rich's refreshing thread, which would keep workers from being forked.
    bar = Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False)
    task, pace = bar.add_task(say(at_first), total=None), _Pace()
    drawn = 0.0

    def draw(done: int, total: int) -> None:
        nonlocal drawn
        if done in (0, total) or time.monotonic() - drawn >= _FRAME_SECONDS:
            drawn = time.monotonic()
            bar.update(task, completed=done, total=total, description=say(pace(done, total)), refresh=True)

    with bar:
        bar.console.show_cursor()  # or a kill would leave the terminal without one
        yield draw


class _Pace:
    def __init__(self) -> None:
        self._start = time.monotonic()

    def __call__(self, done: int, total: int) -> str:
        if not done:
            self._start = time.monotonic()
            return f"0/{total:,}"
        rate = done / max(time.monotonic() - self._start, 1e-3)
        speed = phrase("{rate:,.1f}/s", rate=rate) if rate >= 1 else phrase("{rate:.1f}/min", rate=rate * 60)
        left = timedelta(seconds=round((total - done) / rate))
        return phrase("{done:,}/{total:,}, {speed}, {left} left", done=done, total=total, speed=speed, left=left)


class _Log:
    def __init__(self, label: str, say: Translator) -> None:
        self._label, self._say = label, say
        self._pace = _Pace()
        self._last = time.monotonic()

    def __call__(self, done: int, total: int) -> None:
        text = self._pace(done, total)
        if time.monotonic() - self._last >= LOG_INTERVAL_SECONDS:
            self._last = time.monotonic()
            print(f"{self._say(self._label)} {self._say(text)}", file=sys.stderr, flush=True)
