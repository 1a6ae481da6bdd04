import csv
import re
from datetime import date, datetime

import pytest

from jaxa_stac.products.common.orbit import Position, passes_over


def position_of(scene_id):
    return Position(int(scene_id[6:11]), int(scene_id[11:]))


def test_a_known_scene_over_barcelona():
    position = Position(5716, 820)
    assert (position.path, position.node, position.time.date()) == (660, "ascending", date(2007, 2, 19))
    assert 400 < position.kilometres_from(2.055, 41.49) < 550  # PALSAR looks to the right
    assert position.kilometres_from(-177.945, -41.49) > 19_000


def test_either_date_is_allowed_only_near_midnight():
    late = next(each for orbit in range(1, 700) if f"{(each := Position(orbit, 0)).time:%H:%M}" == "23:58")
    day = late.time.date().toordinal()
    assert [late.may_be_on(date.fromordinal(day + step)) for step in (-1, 0, 1, 2)] == [False, True, True, False]
    assert [Position(5716, 820).may_be_on(date(2007, 2, day)) for day in (18, 19, 20)] == [False, True, False]


@pytest.mark.parametrize("node", ["ascending", "descending"])
@pytest.mark.parametrize("place", [(138.5, 35.5), (-179.9, -16.5), (0.0, 0.0), (-70.5, 81.5)])
def test_passes_over_a_place_share_a_path_and_come_within_half_the_gap_between_paths(place, node):
    passes = passes_over(*place, node)
    assert len(passes) in (42, 43)
    assert {(each.path, each.node, each.is_flown) for each in passes} == {(passes[0].path, node, True)}
    assert max(each.kilometres_from(*place) for each in passes) < 35


def test_the_estimate_has_every_real_scenes_date_and_is_within_five_minutes_of_its_time(real_data):
    with (real_data / "alos/scene-dates.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert (len(rows), sum(bool(row["time_utc"]) for row in rows)) == (29, 14)
    for row in rows:
        estimate = position_of(row["scene_id"]).time
        assert estimate.date().isoformat() == row["date_utc"], row
        for clock in filter(None, row["time_utc"].split("/")):
            assert abs(datetime.fromisoformat(f"{row['date_utc']}T{clock}Z") - estimate).total_seconds() < 300, row


def test_the_real_tiles_scenes_have_their_path_and_date_and_lie_over_it(real_data):
    with (real_data / "aw3d30/N053E046/ALPSMLC30_N053E046_LST.txt").open() as table:
        rows = list(csv.reader(table))
    assert len(rows) == 129
    for _, _, orbit, path, frame, _, day, _ in rows:
        position = Position(int(orbit), int(frame))
        assert position.path == int(path)
        assert position.may_be_on(date.fromisoformat(day))
        assert position.kilometres_from(46.5, 53.5) < 110
    assert str(passes_over(46.5, 53.5)[0].path) in {row[3] for row in rows}


@pytest.mark.parametrize("folder", ["ALPSMF013934330", "ALPSRP057160820-H1.5"])
def test_real_scenes_lie_within_reach_of_their_nadir(real_data, folder):
    text = (real_data / "alos" / folder / "summary.txt").read_text()
    centre = (float(re.search(rf'SceneCenter{axis}="(.+)"', text)[1]) for axis in ("Longitude", "Latitude"))
    assert position_of(folder[:15]).kilometres_from(*centre) < 550
