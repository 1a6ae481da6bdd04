"""Runs the real command in a process that gets a signal, or finds its disk full, at its nth change to a catalog.

It loads everything once, by building the delivery that it is given. Then it forks for each line of standard input,
so that a run costs milliseconds.
"""

import errno
import gc
import json
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

import jaxa_stac
from jaxa_stac.cli import main
from tests.catalog.products import granule
from tests.support import ROOT

CREATING = {"open", "os.mkdir", "os.link"}
CHANGING = {*CREATING, "os.rename", "os.remove", "os.rmdir", "os.truncate"}
PRIVATE = re.compile(r".*/\.jaxa-stac/(?!staged/).+/")


@pytest.fixture(scope="module")
def saboteur(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saboteur")
    command = [sys.executable, "-m", __name__, granule(folder / "in"), folder / "out"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(command, cwd=ROOT, env={**os.environ, "TMPDIR": str(folder)}, **pipes) as server:

        def stopped(how, catalog, after, *arguments):
            order = [how, str(catalog), after, list(map(str, arguments)), os.environ["XDG_CACHE_HOME"]]
            print(json.dumps(order), file=server.stdin, flush=True)
            return int(server.stdout.readline())

        yield stopped


def sabotage(how, folder, after):
    seen, is_busy, writer = 0, False, os.getpid()

    def hook(event, arguments):
        nonlocal seen, is_busy
        if is_busy or event not in (CREATING if how == "ENOSPC" else CHANGING):
            return
        paths = [path for path in map(str, arguments[:2]) if path.startswith(f"{folder}/")]
        if not paths or (event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR)):
            return
        # A signal among the drafts leaves the catalog as one at the next change outside them does.
        if how != "ENOSPC" and (os.getpid() != writer or all(map(PRIVATE.match, paths))):
            return
        seen += 1
        if seen == after + 1 or (seen > after and how == "ENOSPC"):
            if event == "open":  # opening succeeds, and truncates; it is the write that never happens
                is_busy = True
                with suppress(OSError):
                    os.close(os.open(arguments[0], arguments[2]))
                is_busy = False
            if how == "ENOSPC":
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            os.killpg(writer, signal.Signals[how])

    os.setsid()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.addaudithook(hook)


def run(arguments):
    sys.argv[1:] = arguments
    try:
        main()
    except SystemExit as end:
        return end.code or 0


if __name__ == "__main__":
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    delivery, catalog = sys.argv[1:]
    jaxa_stac.build(delivery, catalog, assets="cog", workers=1)
    run(["build", delivery, "--output", catalog, "--workers", "2"])
    gc.freeze()
    for line in sys.stdin:
        how, folder, after, arguments, os.environ["XDG_CACHE_HOME"] = json.loads(line)
        if child := os.fork():
            code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        else:
            sabotage(how, folder, after)
            os._exit(run(arguments))
        print(code, file=answers, flush=True)
