"""What a build reports as published can be reached from the root, and `relink` reaches the rest."""

import errno
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

import jaxa_stac
from jaxa_stac.catalog.write import files
from tests.catalog.checks.foreign import edit
from tests.catalog.products import assert_sound, build, granule, hour_id, items, load, other_granule
from tests.publishing.commands import command
from tests.support import rule_ids, tree

HOURS = ["2024-07-01T00", "2024-07-01T01", "2024-07-02T00"]
DAY = "gsmap-hourly/2024/07/01/catalog.json"


@pytest.fixture
def catalog(tmp_path):
    build(granule(tmp_path / "in"), tmp_path / "catalog", assets="copy")
    return tmp_path / "catalog"


@pytest.fixture
def git(catalog):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    who = ("-c", "user.name=test", "-c", "user.email=test@example.com")
    environment = {"PATH": os.environ["PATH"], "GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}

    def run(*arguments):
        subprocess.run(["git", *who, *arguments], cwd=catalog, env=environment, check=True, capture_output=True)

    for arguments in (("init", "-b", "main"), ("add", "-A"), ("commit", "-m", "First")):
        run(*arguments)
    return run


@pytest.fixture
def other_disk(tmp_path):
    if not os.access("/dev/shm", os.W_OK) or Path("/dev/shm").stat().st_dev == tmp_path.stat().st_dev:
        pytest.skip("no second file system is at hand")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        yield Path(folder)


def test_a_branch_on_another_disk_stays_in_the_catalog(tmp_path, catalog, other_disk):
    year = catalog / "gsmap-hourly/2024"
    year.symlink_to(shutil.move(year, other_disk))
    paths = [
        granule(tmp_path / "in", "2025-01-01T00"),
        granule(tmp_path / "in", HOURS[2]),
        other_granule(tmp_path / "in"),
    ]
    assert [(build(path, catalog).published, len(items(catalog))) for path in paths] == [(1, 2), (1, 3), (1, 3)]
    assert_sound(catalog)
    jaxa_stac.remove(catalog, hour_id(HOURS[2]))
    build(paths[::2], tmp_path / "fresh", assets="copy")
    assert tree(other_disk / "2024") == tree(tmp_path / "fresh/gsmap-hourly/2024")

    (other_disk / "2024").rename(other_disk / "away")
    with pytest.raises(OSError, match="leads nowhere"):
        build(paths[0], catalog)
    (other_disk / "away").rename(other_disk / "2024")
    assert len(items(catalog)) == 2


@pytest.mark.parametrize("by", ["build", "relink"])
def test_two_branches_merged_by_git_are_linked_whole(by, tmp_path, catalog, git):
    for branch, hour in (("theirs", "2024-07-01T01"), ("ours", "2024-07-01T02")):
        git("checkout", "-b", branch, "main")
        build(granule(tmp_path / "in", hour), catalog)
        git("add", "-A")
        git("commit", "-m", hour)
    git("merge", "-X", "ours", "theirs")
    assert len(items(catalog)) == 2
    if by == "build":
        assert build(tmp_path / "in", catalog).published == 3
    else:
        assert command("relink", catalog) == (0, f"Relinked {catalog}/catalog.json\n")
    build(tmp_path / "in", tmp_path / "fresh", assets="copy")
    shutil.rmtree(catalog / ".git")
    assert tree(catalog) == tree(tmp_path / "fresh")


def test_a_clone_that_converts_line_ends_is_sound(tmp_path, catalog, git):
    git("clone", "-c", "core.autocrlf=true", ".", tmp_path / "clone")
    assert_sound(tmp_path / "clone")
    git("rm", ".gitattributes")
    git("commit", "-m", "Without")
    git("clone", "-c", "core.autocrlf=true", ".", tmp_path / "converted")
    assert jaxa_stac.check(tmp_path / "converted").status == "failed"


def miscount(path):
    with edit(path) as day:
        day["jaxa-stac:contents"]["items"] = 7


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        (DAY, lambda path: path.write_text("")),
        (DAY, miscount),
        ("gsmap-hourly/collection.json", lambda path: path.write_text("")),
        ("gsmap-hourly/footprints.png", Path.unlink),
        ("catalog.json", Path.unlink),
        ("schemas", shutil.rmtree),
        ("schemas/gsmap", shutil.rmtree),
    ],
)
def test_a_build_that_reads_nothing_repairs_what_is_derived(name, damage, tmp_path, catalog):
    expected, root = tree(catalog), (catalog / "catalog.json").stat()
    damage(catalog / name)
    assert (build(tmp_path / "in", catalog, base_url=None).unchanged, tree(catalog)) == (1, expected)
    assert (catalog / "catalog.json").stat().st_mtime_ns != root.st_mtime_ns  # by which a server learns of it


def test_relinking_needs_only_the_items_folders(tmp_path, catalog):
    build([granule(tmp_path / "in", hour) for hour in HOURS[1:]], catalog, asset_hrefs="absolute")
    expected = tree(catalog)
    shutil.rmtree(tmp_path / "in")
    for name in expected:
        if "_STD_" not in name:
            (catalog / name).unlink()
    jaxa_stac.relink(catalog)
    assert tree(catalog) == expected
    shutil.rmtree(next(catalog.rglob(hour_id(HOURS[2]))))
    jaxa_stac.relink(catalog)
    assert (len(items(catalog)), (catalog / "gsmap-hourly/2024/07/02").exists()) == (2, False)
    assert_sound(catalog)


def test_relinking_a_moved_catalog_mends_its_schemas(tmp_path):
    build(granule(tmp_path / "in"), tmp_path / "here", base_url=None)
    moved = (tmp_path / "here").rename(tmp_path / "there")
    assert rule_ids(jaxa_stac.check(moved)) == ["catalog.schema-url"]
    jaxa_stac.relink(moved)
    assert_sound(moved)
    assert command("relink", tmp_path / "here")[0] == 2


@pytest.mark.parametrize(("field", "value"), [("assets", "move"), ("asset_hrefs", 1), ("asset_urls", ["/data"])])
def test_a_slip_in_what_the_root_remembers_is_refused(field, value, catalog):
    with edit(catalog / "catalog.json") as root:
        root[f"jaxa-stac:{field}"] = value
    with pytest.raises(jaxa_stac.UsageError, match=rf"catalog\.json: .*{field}"):
        jaxa_stac.relink(catalog)
    assert load(catalog / "catalog.json")[f"jaxa-stac:{field}"] == value


@pytest.mark.parametrize(("held", "winerror", "pauses"), [(3, 32, 3), (99, 5, 10), (99, None, 0)])
def test_a_rename_waits_a_while_for_a_reader_on_windows(held, winerror, pauses, tmp_path, catalog, monkeypatch):
    replace, slept = Path.replace, []

    def as_on_windows(source, target):
        if target == catalog / DAY and len(slept) < held:
            error = PermissionError(errno.EACCES, "it is in use", str(target))
            error.winerror = winerror
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(files, "sleep", slept.append)
    (catalog / DAY).unlink()
    code, _ = command("relink", catalog)
    assert (code, (catalog / DAY).exists()) == ((0, True) if held == 3 else (3, False))
    assert len(slept) in (pauses, 2 * pauses)  # a writer that fails tries once more to commit
    assert sum(slept) < 21


def test_a_collection_without_items_goes_when_its_file_is_deleted(catalog):
    jaxa_stac.remove(catalog, hour_id())
    (catalog / "gsmap-hourly/collection.json").unlink()
    jaxa_stac.relink(catalog)
    assert_sound(catalog)
