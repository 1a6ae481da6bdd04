import json
import re
import shutil
import zipfile
from html import unescape

import pytest
from rich.cells import cell_len

import jaxa_stac
from jaxa_stac.reports.text import render_text
from tests.language.english import JAPANESE, english_in, run_in_japan
from tests.reports import samples
from tests.support import FIXTURES, run_command, tree

SUFFIXES = ("txt", "html", "json", "xml", "sarif")


@pytest.fixture(scope="module")
def broken(tmp_path_factory):
    """With findings of the Morittai, delivery, expected and policy rules, and files that are no product."""
    folder = tmp_path_factory.mktemp("broken")
    with zipfile.ZipFile(next(FIXTURES.glob("broken/morittai/*.zip"))) as archive:
        archive.extractall(folder / "in")
    next(folder.rglob("C01_0001.tif")).write_bytes(b"<html>")
    next(folder.rglob("*.shx")).unlink()
    (folder / "in/N035E138.zip").write_bytes(b"PK\3\4")
    (folder / "in/readme.txt").write_text("a")
    (folder / "config.toml").write_text(
        '[[waiver]]\nrule = "morittai.files.complete"\nreason = "合意済み"\nexpires = 2999-01-01\n'
        '[[waiver]]\nrule = "morittai.tiff.*"\nreason = "古い"\nexpires = 2001-01-01\n',
        encoding="utf-8",
    )
    return folder


@pytest.fixture(scope="module")
def reports(broken):
    """By language and suffix. Japanese comes from the locale, and English from the flag."""
    for language, flags in {"ja": [], "en": ["--lang", "en"]}.items():
        outputs = [f"--output={broken / language}.{suffix}" for suffix in SUFFIXES]
        options = ["--config", broken / "config.toml", "--expect", "morittai-ortho 08OF04", "--workers", 1]
        assert run_in_japan("validate", broken / "in", *options, *outputs, *flags).exit_code == 1
    return {path.name: path.read_text("utf-8") for suffix in SUFFIXES for path in broken.glob(f"??.{suffix}")}


def test_reports_for_programs_are_the_same_in_both_languages(reports):
    for suffix in ("json", "xml", "sarif"):
        assert reports[f"ja.{suffix}"] == reports[f"en.{suffix}"]
    assert "is 2,250 bytes too short." in reports["ja.json"]


def test_the_text_report_has_no_english_sentence(reports):
    text = reports["ja.txt"]
    assert {"morittai", "delivery", "expected", "policy"} == set(re.findall(r"(?m)^\S+ (\w+)\.[\w.-]+$", text))
    assert "根拠: 「もりったい データ仕様書 ver 1.0」4.2 2) DTM仕様" in text
    assert english_in(text) == []
    assert len(english_in(reports["en.txt"])) > 50


def test_the_html_report_has_no_english_sentence(reports):
    page = reports["ja.html"]
    assert '<html lang="ja">' in page
    data = json.loads(re.search(r'(?s)<script id="data"[^>]*>(.*?)</script>', page)[1])
    markup = re.sub(r"(?s)<(script|style).*?</\1>", "", page)
    shown = [*re.findall(r">([^<]+)<", markup), *re.findall(r'(?:aria-label|placeholder)="(.*?)"', markup)]
    shown += [text for group in data["groups"] for each in group["findings"] for text in map(str, each.values())]
    shown += [group[key] for group in data["skipped"] for key in ("reason", "scope")]
    shown += [*(group["summary"] for group in data["groups"]), *data["next"], *(why for _, why in data["unrecognised"])]
    assert [text for text in shown if english_in(unescape(text))] == []
    assert [key for key, text in data["words"].items() if text.isascii()] == ["pointed"]


def test_programs_get_plain_strings(broken):
    def types(value):
        inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
        return {type(value)}.union(*map(types, inner))

    document = jaxa_stac.validate(broken / "in", quick=True, workers=1).to_dict()
    assert types(document) == {dict, list, str, int, bool, type(None)}


def test_columns_line_up():
    products = render_text(samples.mixed(), say=JAPANESE).split("\n\n")[0].splitlines()
    assert {line.split()[0] for line in products} == {"不合格", "検査未完了", "合格"}
    assert {cell_len(re.match(r"\S+ +", line)[0]) for line in products} == {11}
    rules = run_in_japan("rules").stdout.splitlines()
    assert len({cell_len(re.match(r"\S+ +\S+ +", line)[0]) for line in rules}) == 1
    assert [line for line in rules if not line.endswith("。")] == []


def test_another_familys_message_stands_under_its_japanese_summary():
    text = run_in_japan("validate", FIXTURES / "broken/aw3d30", "--quick").stdout
    assert re.search(r"エラー aw3d30\.hdr\.corners\n  (- 次の要件を満たしていません: )?ヘッダ情報の四隅", text)
    assert "「AW3D30 Version 4.1 プロダクト説明書」表 3 AW3D30 ヘッダ情報ファイル項目" in text
    group = re.search(
        r"\nエラー aw3d30\.hdr\.corners.*\n(.*)", render_text(samples.mixed(), say=JAPANESE, rules=samples.RULES)
    )
    assert group[1].startswith("  ヘッダ情報の四隅")


def test_a_build_in_japanese_writes_the_same_catalog_and_translates_what_it_remembers(broken, tmp_path):
    delivery = shutil.copytree(broken / "in", tmp_path / "in", ignore=shutil.ignore_patterns("*.tif", "*.zip"))
    tile = FIXTURES / "broken/aw3d30"
    arguments = ["build", delivery, tile, "--include-invalid", "--base-url", "https://example.com/", "--workers", 1]
    run_in_japan(*arguments, "--output", tmp_path / "en", "--lang", "en")
    first = run_in_japan(*arguments, "--output", tmp_path / "ja").stdout
    assert tree(tmp_path / "ja") == tree(tmp_path / "en")
    *remembered, last = run_in_japan(*arguments, "--output", tmp_path / "en").stdout.splitlines()
    assert remembered == first.splitlines()[:-1]
    assert last.startswith("公開しました。アイテム 1 件（変更のないプロダクトは")
    assert "523920.dat は規定より 2,250 バイト小さくなっています。" in first
    assert "もりったい用データには取得日の記録がない" in first
    assert run_in_japan("check", tmp_path / "ja", "--quick").stdout.splitlines()[-1].startswith("合格: ")


def test_a_mistake_in_the_config_is_told_in_japanese(tmp_path):
    (config := tmp_path / "config.toml").write_text('[[waiver]]\npath = "D:\\data"\n')
    with pytest.raises(jaxa_stac.UsageError, match=r"^設定ファイル .*: 2 行目: 二重引用符の中では"):
        run_in_japan("validate", tmp_path, "--config", config)


def test_a_cp932_console_gets_japanese_and_an_escape_for_what_it_lacks(tmp_path, monkeypatch):
    (tmp_path / "한.txt").touch()
    monkeypatch.setenv("PYTHONIOENCODING", "cp932")
    result = run_command("validate", tmp_path, "--lang", "ja", encoding="cp932")
    assert result.returncode == 3
    assert "\\ud55c.txt: 対応しているどのプロダクトのファイルでもありません" in result.stdout
