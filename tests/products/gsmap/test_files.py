"""What is recognised, and what damage does."""

import zipfile

import h5py
import numpy as np
import pytest

import jaxa_stac
from tests.products.gsmap.granules import (
    HEADER,
    HOUR,
    ROWS,
    hourly,
    monthly,
    only_finding,
    opened,
    replace_variable,
    small,
    text,
    write,
)
from tests.support import assert_clean, rule_ids


def found(path, **options):
    return [(each.kind, each.id, each.status) for each in jaxa_stac.validate(path, **options).products]


def test_renamed_files_are_known_by_their_content(tmp_path):
    small(tmp_path, mode="NRT").rename(tmp_path / "a")
    monthly(tmp_path).rename(tmp_path / "b.bin")
    text(tmp_path, name="c.csv")
    assert found(tmp_path, quick=True) == [
        ("gsmap-hourly", "20240701T00_NRT_v03A", "passed"),
        ("gsmap-monthly", "202402_STD_v05A", "passed"),
        ("gsmap-hourly", "c.csv", "passed"),
    ]


def test_names_may_be_in_any_letter_case_and_in_an_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "rain.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(hourly(tmp_path / "loose"), f"{HOUR.lower()}.H5")
        archive.writestr(f"{HOUR.lower()}.TXT", HEADER + ROWS)
    assert found(tmp_path / "rain.zip", quick=True) == [("gsmap-hourly", "20240701T00_STD_v05A", "passed")]


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize("suffix", ["h5", "txt"])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"<!DOCTYPE html>\n<html>Log in</html>\n", "HTML page"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (bytes(5000), "filled with zeros"),
        (b"\x1f\x8b\x08\0", "gzip"),
    ],
)
def test_a_failed_download_is_one_error(content, cause, suffix, quick, tmp_path):
    finding = only_finding(write(tmp_path, f"{HOUR}.{suffix}", content), quick=quick, partial=True)
    assert (finding.rule, finding.severity) == ("gsmap.files.readable", "error")
    assert cause in finding.message


@pytest.mark.parametrize("name", [f"{HOUR}.h5", "renamed.h5"])
@pytest.mark.parametrize("kept", [20_000, 500_000, -1])
def test_a_truncated_file_fails_even_if_quick_or_renamed(name, kept, tmp_path):
    path = write(tmp_path / "cut", name, hourly(tmp_path).read_bytes()[:kept])
    assert "is truncated" in only_finding(path, quick=True).message


def test_a_corrupt_chunk_is_one_error_and_the_other_variables_are_checked(tmp_path):
    with h5py.File(path := small(tmp_path)) as file:
        chunk = file["Grid/hourlyPrecipRate"].id.get_chunk_info(50)
    data = bytearray(path.read_bytes())
    data[chunk.byte_offset + chunk.size - 2] ^= 1
    path.write_bytes(data)
    (product,) = jaxa_stac.validate(path).products
    (finding,) = product.findings
    assert "/Grid/hourlyPrecipRate: the chunk at [1600, 0]" in finding.message
    assert {each.reason for each in product.not_checked} == {"the cells of hourlyPrecipRate cannot be read"}


def test_damaged_structure_never_crashes_the_reader(tmp_path):
    path = small(tmp_path)
    sound, random, statuses = path.read_bytes(), np.random.default_rng(0), set()
    for offset in random.integers(0, 6000, 80).tolist():
        path.write_bytes(sound[:offset] + random.bytes(8) + sound[offset + 8 :])
        statuses.add(jaxa_stac.validate(path, quick=True).status)
    assert "failed" in statuses
    assert "incomplete" not in statuses


def test_a_vast_shape_is_reported_and_not_read(tmp_path):
    path = replace_variable(small(tmp_path), "hourlyPrecipRate", shape=(10**6, 10**6), dtype="f4", chunks=(100, 100))
    finding = only_finding(path)
    assert (finding.rule, finding.found) == ("gsmap.variables.shape", "(1000000, 1000000)")


def test_a_variable_in_another_file_is_one_error_and_is_not_read(tmp_path):
    other = small(tmp_path / "elsewhere")
    with opened(path := small(tmp_path / "here")) as file:
        del file["Grid/hourlyPrecipRate"]
        file["Grid/hourlyPrecipRate"] = h5py.ExternalLink(str(other), "/Grid/hourlyPrecipRate")
    assert rule_ids(jaxa_stac.validate(path)) == ["gsmap.files.self-contained"]
    assert "gsmap:precipitation" not in jaxa_stac.create_item(path, include_invalid=True).properties


def hdf5_with(path, header, *datasets):
    with h5py.File(path, "w") as file:
        if header:
            file.attrs["FileHeader"] = np.bytes_(header)
        for name in datasets:
            file[name] = np.zeros(2)
    return path


def test_look_alikes_are_named_and_do_not_gate(tmp_path):
    expected = {
        "gsmap_nrt.20240901.0.25d.daily.00Z-23Z.dat.gz": "0.25°",
        "gsmap_gnrt6.202407.0.1d.monthly.dat.gz": "climate",
        "gsmap_now_flag.20211206.0000.nc": "flags of GSMaP NOW",
        "GSMaP_MVK.hourly.rain.v8.ctl": "GrADS",
        "GPMMRG_MAP_2112_M_L3S_MCM_04G_PRC.tif": "GeoTIFF",
        "gsmap_latest.dat.gz": "flat binary",
        "area.csv": "area CSV",
        "imerg.HDF5": "another GPM product (3IMERGHH)",
        "model.h5": "not GSMaP",
        "GPMMRG_MAP_2407010000_H_L3S_MCH_03F.h5": "ISRO",
        "india.h5": "ISRO",
    }
    for name in expected:
        write(tmp_path, name, b"\x1f\x8b")
    write(tmp_path, "area.csv", b" Lat, Lon, RainRate, Gauge-calibratedRain\n35.05, 135.05, 0.0, 0.0\n")
    hdf5_with(tmp_path / "imerg.HDF5", "AlgorithmID=3IMERGHH;\n", "Grid/precipitation")
    hdf5_with(tmp_path / "model.h5", "", "weights")
    for name in "GPMMRG_MAP_2407010000_H_L3S_MCH_03F.h5", "india.h5":
        hdf5_with(tmp_path / name, "ProductVersion=03F;\n", "Grid/hourlyPrecipRate", "Grid/Latitude", "Grid/Longitude")
    text(tmp_path)
    report = jaxa_stac.validate(tmp_path)
    assert_clean(report)
    reasons = {each.path.rpartition("/")[2]: each.reason for each in report.unrecognised}
    assert {name: words for name, words in expected.items() if words in reasons[name]} == expected


@pytest.mark.parametrize("name", ["GPMMRG_MAP_2407010000_H_L3S_MCH_03F.h5", "renamed.h5"])
def test_jaxas_own_version_03f_is_checked(name, tmp_path):
    path = hourly(tmp_path, version="03F").rename(tmp_path / name)
    assert found(path, quick=True) == [("gsmap-hourly", "20240701T00_STD_v03F", "passed")]
    with opened(path) as file:
        del file["Grid/hourlyPrecipRate"]
    assert only_finding(path, quick=True).rule == "gsmap.variables.present"


@pytest.mark.parametrize(("header", "cause"), [("AlgorithmID=2AKu;\n", "another GPM product"), ("", "neither")])
def test_another_file_under_a_granules_name_is_one_error(header, cause, tmp_path):
    assert cause in only_finding(hdf5_with(tmp_path / f"{HOUR}.h5", header, "other")).message


def test_a_renamed_granule_without_its_header_still_fails(tmp_path):
    with opened(path := small(tmp_path).rename(tmp_path / "rain.h5")) as file:
        del file.attrs["FileHeader"]
    assert only_finding(path, quick=True).rule == "gsmap.metadata.blocks"
