"""Runs the fenced `sh` and `python` blocks of a guide, in order, in one folder.

A block is skipped if the line before it is `<!-- not run: REASON -->`. Blocks in other languages are never run.
"""

import io
import os
import re
import subprocess
import sys
from contextlib import chdir, redirect_stdout
from pathlib import Path

from tests.support import ROOT

_BLOCK = re.compile(r"^(<!-- not run: .+? -->\n)?```(\w*)\n((?s:.*?))^```$", re.MULTILINE)


class Guide:
    def __init__(self, name, folder, replacing=None):
        """`replacing` maps words of docs/guides/NAME.md, such as a server's address, to those of this test."""
        text = (ROOT / "docs" / "guides" / f"{name}.md").read_text(encoding="utf-8")
        for old, new in (replacing or {}).items():
            assert old in text, f"the guide no longer says {old}"
            text = text.replace(old, str(new))
        self.text, self.folder = text, folder
        self.names = {}
        """The variables of the Python blocks, which run in this process."""

    def run(self, heading=None):
        """What the blocks print: all of the guide's, or those under one `##` heading. Any failure raises."""
        text = self.text.split(f"\n## {heading}\n")[1].split("\n## ")[0] if heading else self.text
        runners = {"sh": self._shell, "python": self._python}
        blocks = [(kind, code) for skipped, kind, code in _BLOCK.findall(text) if kind in runners and not skipped]
        assert blocks
        return "".join(runners[kind](code) for kind, code in blocks)

    def _shell(self, code):
        result = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", code],
            cwd=self.folder,
            env={**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=240,
        )
        assert result.returncode == 0, f"{code}\n{result.stdout}"
        return result.stdout

    def _python(self, code):
        with chdir(self.folder), redirect_stdout(io.StringIO()) as printed:
            exec(code, self.names)
        return printed.getvalue()
