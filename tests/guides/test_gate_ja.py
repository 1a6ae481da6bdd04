import re

from tests.guides.runner import Guide
from tests.support import FIXTURES


def test_the_japanese_guide_fails_and_passes_where_it_says(tmp_path, monkeypatch):
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LANG", "ja_JP.UTF-8")
    (tmp_path / "fixtures").symlink_to(FIXTURES)
    # Its commands are for Windows too, so they do not say themselves that they may fail.
    failing = ("--output - --output report.html\n", "validate sample\n")
    guide = Guide("gate.ja", tmp_path, {end: f'{end.strip()} || echo "exit code $?"\n' for end in failing})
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
    assert guide.run("指摘を容認する").startswith("合格: ")
    assert "発注者と合意済み" in (tmp_path / "report.html").read_text("utf-8")
