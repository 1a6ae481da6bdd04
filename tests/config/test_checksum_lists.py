"""Lists in the layouts of Windows' tools. They are written here: neither tool runs on Linux."""

import hashlib

import pytest

import jaxa_stac
from jaxa_stac.config.options import load_options
from tests.products.aw3d30.tiles import small_tile
from tests.support import assert_clean, rule_ids

SUM = "AB" * 32
ROOT = "C:\\Users\\表\\納品 2024"
TABLE_HEAD = f"\n{'Algorithm':16}{'Hash':71}Path\n{'-' * 9:16}{'----':71}----\n"
DONE = "CertUtil: -hashfile command completed successfully.\n"
DONE_JA = "CertUtil: -hashfile コマンドは正常に完了しました。\n"
CSV_HEAD = '#TYPE Microsoft.Powershell.Utility.FileHash\n"Algorithm","Hash","Path"\n'
FORMS = {
    "table": (TABLE_HEAD, "SHA256          {sum}       {path}    \n"),
    "wrapped table": (TABLE_HEAD, "SHA256          {sum}       {start}\n" + " " * 87 + "{end}\n"),
    "two columns": ("Hash      Path\n----      ----\n", "{sum} {path}\n"),
    "path first": ("Path      Hash\n----      ----\n", "{path}   {sum}\n"),
    "list": ("\n", "Algorithm : SHA256\nHash      : {sum}\nPath      : {path}\n\n"),
    "wrapped list": ("\n", "Hash : {sum}\nPath : {start}\n       {end}\n\n"),
    "csv": (CSV_HEAD, '"SHA256","{sum}","{path}"\n'),
    "csv of two": ('"Hash";"Path"\n', '"{sum}";"{path}"\n'),
    "csv, path first": ('"Path","Hash"\n', '"{path}","{sum}"\n'),
    "csv from a spreadsheet": ("Algorithm,Hash,Path\n", 'SHA256,{sum},"{path}"\n,,\n'),
    "csv with more": ('"Length","Path","Hash","Algorithm"\n', '"7","{path}","{sum}","SHA256"\n'),
    "certutil": ("", "SHA256 hash of {path}:\n{sum}\n" + DONE),
    "old certutil": ("", "SHA256 hash of file {path}:\n{spaced}\n" + DONE),
    "Japanese certutil": ("", "SHA256 ハッシュ (対象 {path}):\n{sum}\n" + DONE_JA),
    "old Japanese certutil": ("", "SHA256 ハッシュ (ファイル {path}):\n{spaced}\n" + DONE_JA),
}


def written(folder, form, sums, encoding="utf-16"):
    head, row = FORMS[form]
    rows = [
        row.format(sum=each, spaced=bytes.fromhex(each).hex(" "), path=path, start=path[:-3], end=path[-3:])
        for path, each in sums.items()
    ]
    (folder / "sums.txt").write_text(head + "".join(rows), encoding, newline="\r\n")
    return folder / "sums.txt"


@pytest.mark.parametrize("encoding", ["utf-16", "cp932"])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_files(form, encoding, tmp_path):
    names = ["a, #1 (2).zip", "dsm\\09ld16.tif", "dtm\\09ld16.tif", "dsm\\old\\09ld16.tif"]
    sums = {f"{ROOT}\\{name}": f"{number:064X}" for number, name in enumerate(names)}
    expected = load_options(expect=written(tmp_path, form, sums, encoding)).expected
    assert expected.ids == ()
    assert {key: int(each.sha256, 16) for key, each in expected.files.items()} == {
        name.replace("\\", "/"): number for number, name in enumerate(names)
    }


@pytest.mark.parametrize("root", [ROOT, "\\\\server\\share", "/home/sender"])
def test_a_list_made_on_another_machine_verifies_the_delivery(root, tmp_path):
    folder = small_tile(tmp_path / "in")
    sums = {f"{root}\\{path.name}": hashlib.sha256(path.read_bytes()).hexdigest() for path in folder.iterdir()}
    assert_clean(jaxa_stac.validate(folder, workers=1, expect=written(tmp_path, "csv", sums)))
    sums |= {min(sums): SUM, f"{root}\\gone.pdf": SUM}
    report = jaxa_stac.validate(folder, workers=1, expect=written(tmp_path, "csv", sums))
    assert sorted(rule_ids(report)) == ["expected.checksum", "expected.file"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{TABLE_HEAD}SHA256          {SUM}       C:\\Users\\a\\Docum...", "line 4: PowerShell cut"),
        (f"{TABLE_HEAD}SHA256          {SUM}       C:\\Users\\a\\Docum…", "line 4: PowerShell cut"),
        (f"SHA256 {SUM[:50]}... C:\\a.zip", "PowerShell cut"),
        (f'{CSV_HEAD}"SHA256","{SUM}","C:\\??\\???.tif"', "-Encoding UTF8"),
        (f"SHA1 hash of a.zip:\n{SUM[:40]}\n{DONE}", "line 1: .*use SHA256"),
        (
            f"SHA256 hash of a.zip:\n{SUM}\n{DONE}CertUtil: -hashfile FAILED: 0x2",
            "line 4: certutil failed",
        ),
        (f"{DONE_JA}CertUtil: -hashfile コマンド エラーです: 0x80070020", "certutil failed"),
        (f'{CSV_HEAD}"SHA256","","a.zip"', "line 3: A checksum must be"),
        (f"{CSV_HEAD}N035E138", "line 3: A checksum line is"),
        (CSV_HEAD, "lists nothing"),
    ],
)
def test_a_list_that_has_lost_something_is_refused(text, cause, tmp_path):
    (tmp_path / "sums.txt").write_text(text, "utf-8")
    with pytest.raises(jaxa_stac.UsageError, match=cause):
        load_options(expect=tmp_path / "sums.txt")
