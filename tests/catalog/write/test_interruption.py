"""A build that is killed, interrupted or out of room loses nothing, and the next one completes it."""

import itertools
import os
import resource
import shutil
import signal

import pytest

import jaxa_stac
from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.opening import opened, store_at
from jaxa_stac.products.alos.synth import SyntheticScene
from tests.catalog.products import BASE_URL, assert_sound, build, granule, hour_id, items, other_granule
from tests.publishing.commands import command
from tests.support import rule_ids, run_command, tree

pytestmark = pytest.mark.slow

NEW_URL = "https://example.org/moved"


@pytest.fixture(scope="module")
def update(tmp_path_factory):
    """A catalog, a delivery that changes an Item and adds another, and what an undisturbed build makes."""
    folder = tmp_path_factory.mktemp("update")
    granule(folder / "kept", "2025-01-01T00")
    granule(folder / "in")
    build([folder / "kept", folder / "in"], folder / "before", assets="copy")
    other_granule(folder / "in")
    granule(folder / "in", "2024-07-02T00")
    shutil.copytree(folder / "before", folder / "after")
    assert build(folder / "in", folder / "after", assets="copy", base_url=NEW_URL).report.exit_code == 0
    assert len(items(folder / "after")) == 3
    return folder


def assert_readable(catalog, earlier_ids):
    assert items(catalog).keys() >= set(earlier_ids)
    assert set(rule_ids(jaxa_stac.check(catalog))) <= {"catalog.unfinished"}


@pytest.mark.parametrize(
    ("how", "code", "step"), [("SIGKILL", -signal.SIGKILL, 1), ("SIGINT", 130, 5), ("ENOSPC", 3, 4)]
)
def test_an_update_that_ends_at_any_change_loses_nothing(saboteur, update, tmp_path, how, code, step):
    earlier, expected = items(update / "before"), tree(update / "after")
    for after in itertools.count(0, step):
        catalog = shutil.copytree(update / "before", tmp_path / str(after))
        arguments = ("--output", catalog, "--assets", "copy", "--base-url", NEW_URL, "--workers", 1)
        if (ended := saboteur(how, catalog, after, "build", update / "in", *arguments)) == 0:
            break
        assert ended == code
        assert_readable(catalog, earlier)
        assert build(update / "in", catalog, assets="copy", base_url=NEW_URL).report.exit_code == 0
        assert tree(catalog) == expected
    assert after > 30
    assert tree(catalog) == expected


def test_a_first_build_that_is_killed_leaves_a_folder_that_the_next_accepts(saboteur, update, tmp_path):
    build(update / "kept", tmp_path / "whole")
    for after in itertools.count(0, 2):
        catalog = tmp_path / str(after)
        arguments = ("--output", catalog, "--base-url", BASE_URL, "--workers", 1)
        if saboteur("SIGKILL", catalog, after, "build", update / "kept", *arguments) == 0:
            break
        build(update / "kept", catalog)
        assert tree(catalog) == tree(tmp_path / "whole")
    assert after > 20


def test_a_removal_that_is_killed_keeps_the_rest_and_is_completed(saboteur, update, tmp_path):
    unwanted, kept = sorted(items(update / "before"))
    build(update / "kept", tmp_path / "whole", assets="copy")
    removal = f"gsmap-hourly/2024/07/01/{unwanted}\n".encode()
    for after in itertools.count():
        catalog = shutil.copytree(update / "before", tmp_path / str(after))
        if saboteur("SIGKILL", catalog, after, "remove", catalog, unwanted) == 0:
            break
        assert_readable(catalog, [kept])
        if unwanted in items(catalog) or (catalog / ".jaxa-stac/journal").exists():
            jaxa_stac.remove(catalog, unwanted)
        else:
            build([], catalog)
        assert tree(catalog) == tree(tmp_path / "whole") | {".jaxa-stac-removed": removal}
    assert after > 10


@pytest.mark.parametrize(("how", "code"), [("SIGINT", 130), ("SIGKILL", -signal.SIGKILL)])
def test_the_next_build_goes_on_from_where_two_workers_were_stopped(saboteur, tmp_path, how, code, monkeypatch):
    for hour in range(10):
        granule(tmp_path / "in", f"2024-07-01T0{hour}")
    catalog = tmp_path / "catalog"
    arguments = ("--output", catalog, "--assets", "cog", "--base-url", BASE_URL, "--workers", 2)
    assert saboteur(how, catalog, 30, "build", tmp_path / "in", *arguments) == code
    assert items(catalog) == {}
    assert_sound(catalog)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "another cache"))
    assert 1 < build(tmp_path / "in", catalog, assets="cog").unchanged < 10
    build(tmp_path / "in", tmp_path / "whole", assets="cog")
    assert tree(catalog) == tree(tmp_path / "whole")


def test_a_write_that_the_system_cuts_short_publishes_nothing_of_that_product(tmp_path):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    SyntheticScene("alos-palsar-l15", polarisations="HH").write(tmp_path)
    (delivery,) = tmp_path.iterdir()
    arguments = ("build", delivery, "--output", tmp_path / "catalog", "--assets", "cog")
    result = run_command(*arguments, preexec_fn=limit_file_size, env={**os.environ, "XDG_CACHE_HOME": str(tmp_path)})
    assert result.returncode == 3
    assert "its assets could not be written" in result.stdout
    assert sorted(tree(tmp_path / "catalog")) == [".gitattributes", "catalog.json"]


def test_a_second_writer_is_refused_and_disturbs_nothing(tmp_path):
    delivery = granule(tmp_path / "in")
    build([], tmp_path / "catalog")
    with opened(store := store_at(tmp_path / "catalog")):
        result = run_command("build", delivery, "--output", tmp_path / "catalog")
        assert (result.returncode, "another build is writing" in result.stderr) == (3, True)
        with pytest.raises(BlockingIOError):
            jaxa_stac.remove(tmp_path / "catalog", hour_id())
        assert store.scratch.is_dir()
    assert build(delivery, tmp_path / "catalog").published == 1


def test_the_advice_on_an_unfinished_catalog_is_to_finish_it(tmp_path):
    build(granule(tmp_path / "in"), catalog := tmp_path / "catalog")
    (journal := catalog.joinpath(*layout.JOURNAL)).parent.mkdir()
    journal.touch()
    code, printed = command("check", catalog, "--fail-on", "warning")
    assert (code, "run the last one again" in printed, "replaced or supplied" in printed) == (1, True, False)
