import re
import shlex

import pytest

from tests.guides.runner import Guide
from tests.language.english import run_in_japan
from tests.support import FIXTURES

pytestmark = pytest.mark.slow


class WindowsGuide(Guide):
    """Its blocks are plain commands that use nothing of a shell, so they can run in this process."""

    def _shell(self, code):
        commands = [shlex.split(line) for line in code.splitlines()]
        assert {program for program, *_ in commands} == {"jaxa-stac"}
        results = [run_in_japan(*arguments) for _, *arguments in commands]
        return "".join(f"{each.output}exit code {each.exit_code}\n" for each in results)


def test_the_japanese_guide_fails_and_passes_where_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fixtures").symlink_to(FIXTURES)
    guide = WindowsGuide("gate.ja", tmp_path)
    (excerpt,), (layers, waiver) = (re.findall(rf"(?s)```{kind}\n(.*?)```", guide.text) for kind in ("text", "toml"))

    printed = guide.run("納品物を検査する")
    assert excerpt in printed
    assert printed.endswith("exit code 1\n")
    assert "1,687,500 バイトであること。" in guide.run("レポートを読む")
    (tmp_path / "jaxa-stac.toml").write_text(layers, encoding="utf-8")
    assert re.search(
        r"(?s)morittai\.sheet\.layers.*オルソ画像がありません.*exit code 1", guide.run("図郭ごとの不足を調べる")
    )
    (tmp_path / "jaxa-stac.toml").write_text(layers + waiver, encoding="cp932")
    assert re.fullmatch(r"合格: .*\nexit code 0\n", guide.run("指摘を容認する"))
    assert "発注者と合意済み" in (tmp_path / "report.html").read_text("utf-8")
