"""The commands that read a catalog agree on what is a time, a place and the cache."""

import math
import stat

import pytest

import jaxa_stac
from jaxa_stac.catalog.checks.shapes import MalformedError, read_box, read_time
from jaxa_stac.catalog.instants import instant
from jaxa_stac.search.limits import QueryError
from jaxa_stac.search.shapes import bbox_area
from tests.catalog.products import granule


def accepts(read, *arguments):
    try:
        read(*arguments)
    except (MalformedError, QueryError):
        return False
    return True


@pytest.mark.parametrize(
    ("text", "is_time"),
    [
        ("2024-07-01T00:00:00Z", True),
        ("2024-07-01t09:00:00.5+09:00", True),
        ("2016-12-31T23:59:60Z", True),
        ("2024-07-01T00:00:00", False),
        ("2024-07-01T00:00Z", False),
        ("20240701T000000Z", False),
        ("2024-07-01T00:00:00+0900", False),
        ("2024-02-30T00:00:00Z", False),
    ],
)
def test_a_time_that_passes_the_check_can_be_searched(text, is_time):
    assert (accepts(read_time, text, ""), instant(text) is not None) == (is_time, is_time)


@pytest.mark.parametrize(("east", "is_on_earth"), [(180, True), (180.000001, True), (180.01, False), (math.nan, False)])
def test_a_box_that_passes_the_check_can_be_searched_for(east, is_on_earth):
    box = [179, 0, east, 1]
    assert (accepts(read_box, box, ""), accepts(bbox_area, box)) == (is_on_earth, is_on_earth)


def test_a_build_keeps_its_cache_from_other_users(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    jaxa_stac.build(granule(tmp_path / "in"), tmp_path / "catalog")
    assert stat.S_IMODE((tmp_path / "cache" / "jaxa-stac").stat().st_mode) == 0o700
