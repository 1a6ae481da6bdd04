"""One worker process, as its parent sees it.

multiprocessing would run the user's script again in each worker, and its pools do not survive the death of one.
"""

import gc
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from typing import IO

from jaxa_stac.language.phrases import phrase
from jaxa_stac.workers import child

_BOOTSTRAP = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    f"from {child.__name__} import serve_standard_streams as serve; serve(sys.argv[1])"
)


class WorkerProcess:
    """It has a process group of its own: a signal to the parent's group leaves it time to clean up."""

    def __init__(self, *, fork: bool = False) -> None:
        self._folder = tempfile.mkdtemp(prefix="jaxa-stac-")
        self._lock = threading.Lock()
        self.has_job = False
        try:
            self._process = _Fork(self._folder) if fork else _spawn(self._folder)
        except BaseException:
            shutil.rmtree(self._folder, ignore_errors=True)
            raise
        assert self._process.stdin
        assert self._process.stdout
        self.requests: IO[bytes] = self._process.stdin
        self.answers: IO[bytes] = self._process.stdout

    def stop(self) -> str:
        """Kill it, remove its temporary files, and say how it ended. Any thread may call this, at any time."""
        with self._lock:
            self._process.kill()
            code = self._process.wait()
            shutil.rmtree(self._folder, ignore_errors=True)
            for stream in (self.requests, self.answers):
                with suppress(OSError):
                    stream.close()
        if code >= 0:
            return phrase("exit code {code}", code=code)
        return next((each.name for each in signal.Signals if each == -code), phrase("signal {number}", number=-code))


def _spawn(folder: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-c", _BOOTSTRAP, folder, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        process_group=0,
    )


class _Fork:
    """A copy of this process, which has nothing to import. It offers what `WorkerProcess` uses of `Popen`."""

    def __init__(self, folder: str) -> None:
        (incoming, requests), (answers, outgoing) = os.pipe(), os.pipe()
        self._pid = os.fork()
        if not self._pid:
            try:
                gc.freeze()  # collecting the parent's objects would copy every page that they are on
                os.setpgid(0, 0)
                os.close(requests)
                os.close(answers)
                child.serve(incoming, outgoing, folder)
            except Exception:
                traceback.print_exc()
            finally:
                os._exit(1)
        os.close(incoming)
        os.close(outgoing)
        self.stdin, self.stdout = os.fdopen(requests, "wb"), os.fdopen(answers, "rb")
        self._code: int | None = None

    def kill(self) -> None:
        if self._code is None:
            with suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)

    def wait(self) -> int:
        if self._code is None:
            try:
                self._code = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
            except ChildProcessError:  # whoever started us ignores SIGCHLD
                self._code = 0
        return self._code
