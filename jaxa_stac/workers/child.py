"""The life of a worker process."""

import functools
import os
import pickle
import queue
import shutil
import signal
import tempfile
import threading
from typing import IO, NoReturn

from jaxa_stac.workers.channel import Refusal, Request, receive, send
from jaxa_stac.workers.watch import Watch

IDLE_SECONDS = 120
"""A cluster's workers outlive a client that was killed. Their children must not."""


def serve_standard_streams(folder: str) -> NoReturn:
    serve(os.dup(0), os.dup(1), folder)


def serve(incoming: int, outgoing: int, folder: str) -> NoReturn:
    """Answer requests until the parent has gone. Temporary files go in `folder`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C stops
    os.dup2(2, 1)  # standard output is for the report alone
    tempfile.tempdir = os.environ["TMPDIR"] = folder
    requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
    answers = os.fdopen(outgoing, "wb")
    threading.Thread(target=_listen, args=(os.fdopen(incoming, "rb"), requests, folder), daemon=True).start()
    try:
        _work(requests, answers)
    except (queue.Empty, OSError):
        _leave(folder)


def _listen(stream: IO[bytes], requests: queue.SimpleQueue[Request], folder: str) -> None:
    """In a thread, so that the parent's end is noticed in the middle of a task too."""
    try:
        while True:
            requests.put(receive(stream))
    finally:
        _leave(folder)


def _leave(folder: str) -> NoReturn:
    for _ in range(2):  # a task that is still running may add a file during the first attempt
        shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def _work(requests: queue.SimpleQueue[Request], answers: IO[bytes]) -> NoReturn:
    while True:
        request = requests.get(timeout=IDLE_SECONDS)
        try:
            if request.job:
                function = pickle.loads(request.job)
            task = pickle.loads(request.task)
        except Exception as error:
            send(answers, Refusal(f"a worker cannot load its task: {error!r}"))
        else:
            watch = Watch(functools.partial(send, answers), request.fatal)
            send(answers, pickle.dumps(function(task, watch)))
