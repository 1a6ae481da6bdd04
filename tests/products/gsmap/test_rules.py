import h5py
import numpy as np
import pytest

import jaxa_stac
from tests.products.gsmap.granules import (
    HOUR,
    hourly,
    monthly,
    only_finding,
    opened,
    renamed,
    replace_variable,
    set_cells,
    set_elements,
    small,
    text,
)
from tests.products.gsmap.mutations import MUTATIONS, UNWRITTEN
from tests.support import assert_clean, rule_ids


@MUTATIONS.parametrize()
def test_mutation_trips_its_rule_alone(mutation, tmp_path):
    mutation.apply(tmp_path)
    mutation.assert_tripped(jaxa_stac.validate(tmp_path))


@pytest.mark.parametrize("order", ["lon-lat", "lat-lon"])
def test_one_bad_cell_is_reported_at_its_true_place(order, tmp_path):
    path = hourly(tmp_path, order=order)
    with opened(path) as file:  # found by the file's own coordinates
        grid = file["Grid"]
        is_there = (grid["Latitude"][()] == np.float32(-33.85)) & (grid["Longitude"][()] == np.float32(151.25))
        (index,) = np.argwhere(is_there)
        grid["hourlyPrecipRate"][tuple(index)] = -0.5
    finding = only_finding(path)
    assert (finding.location, finding.count) == ("/Grid/hourlyPrecipRate at lat -33.85, lon 151.25", 1)
    assert (finding.expected, finding.found) == ("0 or more, or -4, -8, -9999.9", "-0.5")
    assert finding.clause == "GSMaP Product Format Description 3.0, section 1.2.2.1"


# Each is the legal values of a variable, then the illegal ones.
HOURLY_CELLS = {
    "hourlyPrecipRate": ([0, -0.0, 250, -4, -8, -9999.9], [np.nan, np.inf, -np.inf, -1e-6, -9999, -99]),
    "hourlyPrecipRateGC": ([0.01, -4, -8, -9999.9], [np.nan, -5]),
    "satelliteInfoFlag": ([0, (1 << 29) - 1, -9999], [-1, -(1 << 63)]),
    "observationTimeFlag": ([-72.5, 0, 2.5, -9999.9], [np.nan, np.inf, -np.inf]),
    "gaugeQualityInfo": ([0, 121, -9999], [-1]),
    "snowProbability": ([0, 100, -9999], [-1, 101]),
    "reliabilityFlag": ([1, 10, -99], [0, 11, -128]),
    "surfaceType": ([0, 1, 2, -4, -8], [3, -1, -5, -9999]),
    "orographicRainFlag": ([0, 4, 0x40, 1024, 0x211], [8, 0x80, 0x800, -1, -9999]),
}
MONTHLY_CELLS = {
    "monthlyPrecipRate": ([0, 2.5, -4, -8, -9999.9], [np.nan, -1]),
    "monthlyPrecipRateGC": ([0, -4, -9999.9], [np.inf]),
    "observationNumber": ([0, 29, -9999], [-1]),
    "standardDeviation": ([0, 9.5, -9999.9], [np.nan, np.inf, -0.1, -4]),
    "gaugeQualityInfo": ([7, -9999], [-2]),
    "snowProbability": ([100, -9999], [101]),
    "orographicRainRatio": ([0, 100, -9999], [-1, 101]),
}


@pytest.mark.parametrize(("make", "cells"), [(hourly, HOURLY_CELLS), (monthly, MONTHLY_CELLS)])
def test_every_variable_takes_its_values_and_no_others_up_to_the_last_cell(make, cells, tmp_path):
    with opened(path := make(tmp_path)) as file:
        for name, (legal, illegal) in cells.items():
            dataset = file["Grid"][name]
            dataset[-1, -len(legal + illegal) :] = np.array(legal + illegal, dataset.dtype)
    findings = list(jaxa_stac.validate(path).all_findings())
    assert {each.rule for each in findings} == {"gsmap.cells.range"}
    assert {each.location.split()[0]: each.count for each in findings} == {
        f"/Grid/{name}": len(illegal) for name, (_, illegal) in cells.items()
    }


def test_many_bad_cells_are_one_finding_with_the_first_places(tmp_path):
    with opened(path := small(tmp_path)) as file:
        file["Grid/hourlyPrecipRate"][1800:, 900:] = np.nan
    finding = only_finding(path)
    assert (finding.count, finding.found) == (1800 * 900, "nan")
    assert finding.location.startswith("/Grid/hourlyPrecipRate at lat 0.05, lon 0.05; lat 0.15, lon 0.05; ")


def test_a_flipped_map_is_named(tmp_path):
    finding = only_finding(replace_variable(monthly(tmp_path), "Latitude", np.negative))
    assert (finding.rule, finding.count) == ("gsmap.cells.centres", 6_480_000)
    assert "north to south" in finding.message


def test_no_element_takes_nonsense_or_may_be_absent(tmp_path):
    path = monthly(tmp_path)
    with h5py.File(path) as file:
        blocks = {block: value.decode() for block, value in {**file.attrs, **file["Grid"].attrs}.items()}
    keys = [(block, line.partition("=")[0]) for block, value in blocks.items() for line in value.splitlines()]
    assert len(keys) == 20 + 9 + 12 + 5 + 9
    for block, key in keys:
        for value, rule in (None, "present"), ("\a", "value"), ("1" * 257, "size"):
            finding = only_finding(set_elements(monthly(tmp_path), block, **{key: value}), quick=True)
            assert (finding.rule, finding.location) == (f"gsmap.metadata.{rule}", f"{block}, {key}")


def test_defensible_readings_pass(tmp_path):
    path = hourly(tmp_path)
    header = {"AlgorithmID": "3GSMAPH5", "ProductVersion": "V05A", "EmptyGranule": "NOT EMPTY", "NumberOfGrids": ""}
    set_elements(path, "FileHeader", **header, Extra="a=b")
    info = {"DataFormatVersion": "7e", "TKCodeBuildVersion": "0", "EndianType": "LITTLE ENDIAN"}
    set_elements(path, "FileInfo", **info, FormatPackage="HDF5")
    set_elements(path, "GridHeader", BinMethod="ARITHMETRIC MEAN", LatitudeResolution="0.100000001")
    set_elements(path, "GSMaPInfo", CoverageRatio="100")  # with sea ice and low temperature
    with opened(path) as file:
        grid = file["Grid"]
        grid["extra"] = np.arange(3)
        grid["snowProbability"].attrs.update(Units="percent", units="percent")
        grid["hourlyPrecipRate"].attrs["_FillValue"] = np.array([-9999.9])
        grid["surfaceType"].attrs["_FillValue"] = np.int16(-9999)
    set_cells(path, surfaceType=-9999, Longitude=139.75003)
    replace_variable(path, "gaugeQualityInfo", lambda cells: cells.astype(">i2"))
    set_elements(path, "GSMaPInfo", InputAncillaryFileNumber="0")
    replace_variable(path, "hourlyPrecipRateGC", **UNWRITTEN, fillvalue=-9999.9)
    assert_clean(jaxa_stac.validate(path))


def test_version_03_may_have_negative_sensor_flags(tmp_path):
    assert_clean(jaxa_stac.validate(set_cells(small(tmp_path), satelliteInfoFlag=-1)))


def test_quick_reads_no_cells_and_says_so(tmp_path):
    set_cells(hourly(tmp_path), hourlyPrecipRate=np.nan)
    text(tmp_path)
    report = jaxa_stac.validate(tmp_path, quick=True)
    assert_clean(report)
    assert {each.reason for each in report.products[0].not_checked} == {"--quick reads no pixels"}


def hours(folder, *names):
    for name in names:
        text(folder, name=HOUR.replace("2407010000_H_L3S", name) + ".txt")
    return jaxa_stac.validate(folder, quick=True)


def test_gaps_are_listed_across_a_year_end(tmp_path):
    report = hours(tmp_path, "9912312100_H_L3S", "9912312300_H_L3S", "0001010000_H_L3S", "0001010400_H_L3R")
    (finding,) = report.findings
    assert (finding.severity, finding.count, report.status) == ("warning", 4, "passed")
    assert finding.message == (
        "Hours missing from the delivery: 1999-12-31T22:00Z, 2000-01-01T01:00Z to 2000-01-01T03:00Z."
    )


def test_another_mode_does_not_hide_a_gap(tmp_path):
    (finding,) = hours(tmp_path, "2407010000_H_L3S", "2407010100_H_L3R", "2407010200_H_L3S").findings
    assert "STD version 05" in finding.message
    assert finding.message.endswith(": 2024-07-01T01:00Z.")


def test_missing_months_are_listed_and_a_broken_one_is_not_missing(tmp_path):
    for month in "2311", "2312", "2403":
        renamed(monthly(tmp_path), "2402", month).write_bytes(b"")
    text(tmp_path)
    report = jaxa_stac.validate(tmp_path, quick=True)
    assert rule_ids(report) == ["gsmap.files.readable"] * 3 + ["gsmap.series.gaps"]
    assert report.findings[0].message == "Months missing from the delivery: 2024-01 to 2024-02."
