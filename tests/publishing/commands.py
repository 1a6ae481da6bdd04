import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from unittest.mock import patch

import pytest

from jaxa_stac import cli


def command(*arguments):
    """The exit code and all that was printed, from a run in this process."""
    printed = io.StringIO()
    with (
        patch.object(sys, "argv", ["jaxa-stac", *map(str, arguments)]),
        patch.object(cli, "run_as_command"),
        redirect_stdout(printed),
        redirect_stderr(printed),
        pytest.raises(SystemExit) as end,
    ):
        cli.main()
    return end.value.code or 0, printed.getvalue()
