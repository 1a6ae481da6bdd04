import json

from tests.support import FIXTURES, run_command


def test_synth_validate_build(tmp_path):
    assert run_command("synth", "aw3d30", "--output", "in", "--tile", "S085W020", cwd=tmp_path).returncode == 0
    validated = run_command("validate", "in", cwd=tmp_path)
    assert (validated.returncode, validated.stderr) == (0, "")
    built = run_command("build", "in", "--output", "out", cwd=tmp_path)
    assert built.returncode == 0
    assert str(tmp_path / "out" / "catalog.json") in built.stdout


def test_json_report_follows_the_contract():
    result = run_command("validate", FIXTURES / "broken/aw3d30", "--format", "json")
    report = json.loads(result.stdout)
    assert (result.returncode, report["report_version"], report["status"]) == (1, 1, "failed")
    (product,) = report["products"]
    assert (product["kind"], product["id"], product["status"]) == ("aw3d30", "N081E060", "failed")
    expected = {
        "rule": "aw3d30.hdr.corners",
        "severity": "error",
        "file": "ALPSMLC30_N081E060_HDR.txt",
        "location": "field 19, bytes 193-208",
        "expected": "82.0000000",
        "found": "81.0000000",
        "clause": "AW3D30 Product Description 4.1, table 3",
    }
    assert product["findings"][0].items() >= expected.items()


def test_wrong_usage_exits_2_and_names_the_cause(tmp_path):
    for arguments, cause in (
        (["validate", "nowhere"], "nowhere does not exist"),
        (["synth", "aw3d30", "--output", ".", "--tile", "S000E000"], "S000E000"),
        (["rules", "no.such.rule"], "no.such.rule"),
    ):
        result = run_command(*arguments, cwd=tmp_path)
        assert (result.returncode, result.stdout) == (2, "")
        assert cause in result.stderr


def test_rules_lists_and_explains():
    assert "aw3d30.dsm.sea" in run_command("rules").stdout
    assert "AW3D30 Product Description 2.1, table 2" in run_command("rules", "aw3d30.hdr.corners").stdout
