"""`validate` as a CI job runs it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import junitparser
import pytest

from jaxa_stac.cli.reporting import Format, Reporting
from jaxa_stac.errors import UsageError
from tests.products.aw3d30.tiles import SMALL, small_tile
from tests.reports import samples
from tests.support import run_command

COMMAND = Path(sys.executable).with_name("jaxa-stac")
WAIVER = '[[waiver]]\nrule = "aw3d30.hdr.*"\nreason = "Ticket 41"'
FAULTY_FAMILY = '''
from jaxa_stac.conformance.rules import ERROR, RuleSet
from jaxa_stac.products.aw3d30 import Aw3d30

class Faulty(Aw3d30):
    order = -1
    rules = RuleSet(Aw3d30.rules)

@Faulty.rules.rule("aw3d30.faulty", ERROR)
def divides(tile):
    """A rule with a bug."""
    return 1 / 0

FAMILY = Faulty()
'''


@pytest.fixture(scope="module")
def deliveries(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deliveries")
    small_tile(folder / "good")
    samples.tile_with_wrong_corner(folder / "bad")
    (folder / "empty").mkdir()
    (folder / "order.txt").write_text(f"{SMALL}\nN035E138")
    return folder


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        ("good", 0, "PASSED: 1 passed"),
        ("bad", 1, "FAILED: 1 failed; 1 error"),
        ("good --expect order.txt", 1, "N035E138"),
        ("good --format yaml", 2, "yaml"),
        ("good --config order.txt", 2, "config order.txt"),
        ("empty", 3, "INCOMPLETE: no product found"),
    ],
)
def test_exit_codes(arguments, code, said, deliveries):
    result = run_command("validate", *arguments.split(), cwd=deliveries)
    output, other = (result.stderr, result.stdout) if code == 2 else (result.stdout, result.stderr)
    assert (result.returncode, other) == (code, "")
    assert said in output
    assert "\x1b" not in output


def test_a_rule_that_raises_gives_3(deliveries, tmp_path):
    (tmp_path / "faulty.py").write_text(FAULTY_FAMILY)
    (info := tmp_path / "faulty-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: faulty\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[jaxa_stac.products]\nfaulty = faulty:FAMILY\n")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    result = run_command("validate", deliveries / "good", "--format", "json", env=environment)
    (product,) = json.loads(result.stdout)["products"]
    assert (result.returncode, product["status"], product["findings"]) == (3, "incomplete", [])
    (crash,) = product["not_checked"]
    assert (crash["rule"], crash["incomplete"]) == ("aw3d30.faulty", True)
    assert "ZeroDivisionError" in crash["reason"]


def test_the_config_is_found_in_the_working_folder_and_never_in_the_delivery(tmp_path):
    folder = samples.tile_with_wrong_corner(tmp_path)
    (folder / "jaxa-stac.toml").write_text(WAIVER)
    assert run_command("validate", folder, cwd=tmp_path).returncode == 1
    (tmp_path / "jaxa-stac.toml").write_text(WAIVER)
    result = run_command("validate", folder, cwd=tmp_path)
    assert (result.returncode, result.stdout.splitlines()[-1]) == (
        0,
        "PASSED: 1 passed; 1 waived (config jaxa-stac.toml)",
    )


@pytest.mark.skipif(sys.platform != "linux", reason="needs a file system that takes any bytes as a name")
def test_one_run_writes_every_format_whatever_the_names_and_the_locale(tmp_path):
    samples.tile_with_wrong_corner(tmp_path / "in" / "納品 <b>\x1b[2J" / "caf\udce9")
    outputs = [word for name in ("-", "r/a.json", "r/a.xml", "r/a.sarif", "r/a.html") for word in ("--output", name)]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    result = run_command("validate", "in", *outputs, "--workers", 2, cwd=tmp_path, env=environment)
    assert (result.returncode, result.stderr) == (1, "")
    assert "<b>\\x1b[2J/caf" in result.stdout
    assert json.loads((tmp_path / "r/a.json").read_bytes())["status"] == "failed"
    assert json.loads((tmp_path / "r/a.sarif").read_bytes())["version"] == "2.1.0"
    ((case,),) = junitparser.JUnitXml.fromfile(str(tmp_path / "r/a.xml"))
    assert "納品 <b>\\x1b[2J/caf" in case.name
    assert '"preview":"UklGR' in (tmp_path / "r/a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("no_colour", ["", "1"])
def test_colour_and_a_progress_bar_on_a_terminal(no_colour, deliveries):
    ours, theirs = pytest.importorskip("pty").openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": no_colour}
    with subprocess.Popen([COMMAND, "validate", deliveries / "bad"], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        while b"1 error" not in shown:
            shown += os.read(ours, 65536)
    os.close(ours)
    assert b"Checking" in shown
    assert (b"\x1b[1;31mFAILED" in shown) is not bool(no_colour)


def test_formats_pair_with_files_in_order(tmp_path, capsys):
    Reporting([Format.JUNIT, Format.JSON], [str(tmp_path / "a.json"), str(tmp_path / "b")]).write(samples.mixed())
    assert [(tmp_path / name).read_text()[0] for name in ("a.json", "b")] == ["<", "{"]
    output, log = capsys.readouterr()
    assert (output, log[:16]) == ("", "FAILED: 1 failed")


@pytest.mark.parametrize(
    ("formats", "files", "cause"),
    [
        ([Format.JSON, Format.HTML], None, "one --format for each"),
        ([Format.JSON], ["a", "b"], "one --format for each"),
        (None, ["a.json", "./a.json"], "two reports"),
        (None, ["-", "-"], "standard output"),
        (None, ["."], "is a folder"),
        (None, [f"{__file__}/a.json"], "is not a folder"),
    ],
)
def test_a_wrong_destination_is_refused_before_the_work(formats, files, cause):
    with pytest.raises(UsageError, match=cause):
        Reporting(formats, files)
