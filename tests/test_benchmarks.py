"""The harness, not the speeds."""

import itertools

import pytest

from benchmarks import __main__ as runner
from benchmarks import harness
from benchmarks.child import in_child
from benchmarks.harness import Case, as_fast, at_most, benchmark, compare, real_data


@pytest.mark.parametrize(
    ("target", "shown"),
    [
        (at_most(3), "0.500× the time | ≤ 3× | met"),
        (at_most(0.4), "0.500× the time | ≤ 0.4× | **missed**"),
        (as_fast(2), "2.00× as fast | ≥ 2× | met"),
        (as_fast(5), "2.00× as fast | ≥ 5× | **missed**"),
    ],
)
def test_cases_take_turns_and_their_medians_meet_the_target_or_not(target, shown, monkeypatch):
    spent = []
    monkeypatch.setattr(harness.gc, "collect", lambda: None)
    monkeypatch.setattr(harness, "clock", lambda: sum(spent))
    ours = itertools.chain([900, 1, 70, 2])
    work = Case("work", lambda: spent.append(next(ours)), prepare=lambda: spent.append(500))
    row = compare(work, Case("base", lambda: spent.append(40), per=10), target, rounds=3)
    assert spent == [500, 900, 40, 500, 1, 40, 500, 70, 40, 500, 2, 40]
    assert runner.render(row) == f"| work | 2.00 s | base: 4.00 s | {shown} |"


def test_a_row_without_its_data_says_so(monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", "")
    monkeypatch.delenv("JAXA_STAC_REAL_DATA", raising=False)
    [row] = runner.measure(benchmark("Tiles")(lambda folder: real_data("aw3d30")))
    assert (row.work, row.measured, row.met) == ("Tiles", "not measured: needs aw3d30 under JAXA_STAC_REAL_DATA", None)


def test_more_cores_shorten_only_the_workers_part_of_a_projection():
    projection = harness.Projection("Tiles", 3600, 1e9, seconds_each=65, serial_seconds_each=1)
    assert projection.cells() == ("Tiles", "3,600", "3,600 GB", "65.0 h", "9.00 h", "2.00 h", "500 MB/s")


def hold(size):
    return len(b"x" * size)


def test_peak_memory_is_the_childs_own():
    ballast = b"x" * 400_000_000
    assert 150e6 < in_child(hold, 150_000_000).peak_bytes < len(ballast)
