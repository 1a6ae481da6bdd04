"""Copies of the server, since one Python process uses one core however many clients wait."""

import gc
import os
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn


@contextmanager
def copies(count: int, run: Callable[[], None]) -> Iterator[None]:
    """Calls `run` in this many forks, each of which gets SIGTERM when the block is left or this process is killed."""
    parent_is_gone, parent_lives = os.pipe()
    children = []
    try:
        gc.freeze()  # collecting the parent's objects would copy every page that they are on
        for _ in range(count):
            if not (child := os.fork()):
                os.close(parent_lives)
                _live(run, parent_is_gone)
            children.append(child)
        yield
    finally:
        os.close(parent_lives)
        os.close(parent_is_gone)
        for child in children:
            with suppress(ChildProcessError):  # whoever started us ignores SIGCHLD
                os.waitpid(child, 0)


def _live(run: Callable[[], None], parent_is_gone: int) -> NoReturn:
    def follow_parent() -> None:
        os.read(parent_is_gone, 1)
        os.kill(os.getpid(), signal.SIGTERM)

    try:
        threading.Thread(target=follow_parent, daemon=True).start()
        run()
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)  # the clean-up is the parent's
