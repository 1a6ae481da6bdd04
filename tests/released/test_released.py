"""What users wrote or stored with a release keeps working. The files here are added to, and never rewritten."""

import shutil
from pathlib import Path

import jaxa_stac
from jaxa_stac.products.alos.synth import SyntheticScene
from scripts.interface import current_interface
from tests.support import FIXTURES, read_items, run_command

HERE = Path(__file__).parent


def test_no_name_that_was_offered_is_gone():
    assert set((HERE / "interface.txt").read_text(encoding="utf-8").splitlines()) - current_interface() == set()


def test_a_catalog_of_format_1_is_checked_searched_and_added_to(tmp_path):
    def contents():
        return {key: (item.geometry, item.properties, list(item.assets)) for key, item in read_items(catalog).items()}

    catalog = shutil.copytree(HERE / "catalog-1", tmp_path / "catalog")
    before = contents()
    assert len(before) == 9
    assert jaxa_stac.check(catalog, fail_on="warning").status == "passed"
    assert run_command("search", catalog, "--format", "ndjson").stdout.count("\n") == 9

    assert jaxa_stac.build(SyntheticScene("alos-palsar-l15").write(tmp_path), catalog, assets="copy").published == 1
    after = contents()
    assert (len(after), {key: after[key] for key in before}) == (10, before)
    assert jaxa_stac.check(catalog, fail_on="warning").status == "passed"


def test_a_config_of_the_first_release_has_its_effects():
    report = jaxa_stac.validate(FIXTURES / "broken", config=HERE / "config-1.toml")
    findings = {each.rule: each for each in report.all_findings()}
    assert findings["aw3d30.hdr.corners"].waived
    assert findings["alos.geokeys.agree"].severity == "warning"
    assert findings["expected.period"].file == "2024-07-01T02:00:00Z/2024-07-01T03:00:00Z"
    assert not {"expected.product", "morittai.terrain.size"} & findings.keys()
