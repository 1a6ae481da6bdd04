"""Runs the real command in a process that dies, or finds its disk full, at its nth change to a catalog's folder.

It loads everything once, then forks for each line of standard input, so that a run costs milliseconds.
"""

import errno
import json
import os
import signal
import sys
from contextlib import suppress

from jaxa_stac.cli import main

CREATING = {"open", "os.mkdir", "os.link"}
CHANGING = {*CREATING, "os.rename", "os.remove", "os.rmdir", "os.truncate"}


def sabotage(how, folder, after):
    seen, is_dying = 0, False

    def hook(event, arguments):
        nonlocal seen, is_dying
        if is_dying or event not in CHANGING or not str(arguments[0]).startswith(f"{folder}/"):
            return
        if event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            return
        seen += 1
        if seen > after and (how == "kill" or event in CREATING):
            if event == "open":  # opening succeeds, and truncates; it is the write that never happens
                is_dying = True
                with suppress(OSError):
                    os.close(os.open(arguments[0], arguments[2]))
                is_dying = False
            if how == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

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
    for line in sys.stdin:
        how, folder, after, arguments = json.loads(line)
        if not how:
            code = run(arguments)
        elif child := os.fork():
            code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        else:
            sabotage(how, folder, after)
            os._exit(run(arguments))
        print(code, file=answers, flush=True)
