"""The guide to gating, and the examples of the config's page."""

import re

import pytest

from jaxa_stac.config.options import load_options
from jaxa_stac.products.registry import families
from tests.guides.runner import Guide
from tests.support import FIXTURES, ROOT, run_command

pytestmark = pytest.mark.slow


def examples(page, language):
    return re.findall(rf"(?m)^```{language}\n([^\n].*?)^```$", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


def test_the_guide_fails_and_passes_where_it_says(tmp_path):
    (tmp_path / "fixtures").symlink_to(FIXTURES)
    guide = Guide("gate", tmp_path)
    assert re.search(r"(?s)error aw3d30\.hdr\.corners.*exit code 1", guide.run("Check a delivery"))
    assert "Supplier ticket 41" in guide.run("Accept a finding")
    assert re.search(
        r"(?s)expected\.product.*N081E061.*exit code 1.*PASSED.*2 passed", guide.run("Say what you expect")
    )


@pytest.mark.parametrize("job", examples("guides/gate.md", "yaml"), ids=["github", "gitlab"])
def test_a_job_writes_the_reports_that_it_uploads(job, tmp_path):
    (tmp_path / "incoming").symlink_to(FIXTURES / "broken/aw3d30")
    (arguments,) = re.findall(r"jaxa-stac (validate .*)", job)
    assert run_command(*arguments.split(), cwd=tmp_path).returncode == 1
    uploaded = set(re.findall(r"\w+\.(?:html|xml|sarif)", job.replace(arguments, "")))
    assert {path.name for path in tmp_path.glob("*.*")} == uploaded


def test_the_github_job_may_upload_sarif_from_a_private_repository():
    granted = re.findall(r"(?m)^  ([\w-]+: (?:read|write))", examples("guides/gate.md", "yaml")[0])
    assert sorted(granted) == ["actions: read", "contents: read", "security-events: write"]


def test_the_configs_and_the_list_on_the_config_page_are_accepted(tmp_path):
    (tmp_path / "order.txt").write_text(next(each for each in examples("config.md", "") if each.startswith("# The")))
    (tmp_path / "jaxa-stac.toml").write_text("".join(examples("config.md", "toml")))
    options = load_options(tmp_path / "jaxa-stac.toml")
    assert (len(options.policy.waivers + options.policy.expired), len(options.required)) == (2, 2)
    assert (len(options.expected.ids), len(options.expected.periods), len(options.expected.files)) == (10, 1, 1)


def test_the_config_page_names_every_part():
    page = (ROOT / "docs/config.md").read_text("utf-8")
    for family in filter(lambda family: family.parts, families()):
        (row,) = re.findall(rf"(?m)^\| `{family.name}` \|(.*)", page)
        assert sorted(re.findall(r"`(\w+)`", row)) == sorted(family.parts)
