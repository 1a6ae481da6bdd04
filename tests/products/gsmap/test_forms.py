"""Flat binary, area CSV, NetCDF and daily HDF5: their names, and their Items."""

import zipfile

import numpy as np
import pytest
import rasterio

import jaxa_stac
from jaxa_stac.products.gsmap.names import Identity, parse_name, promised_form
from tests.products.gsmap.granules import (
    HEADER,
    area,
    flat,
    hourly,
    netcdf,
    only_finding,
    opened,
    put,
    renamed,
    text,
    unpacked,
    write,
)
from tests.support import assert_valid_stac, read_items, rule_ids

NAMES = """
gsmap_mvk.20240110.0600.v7.4112.0.dat.gz                      rate             20240110T06_STD_v7.4112.0             01-10T06:00
gsmap_gauge.20180101.0000.v8.0000.1.dat                       rate_gauge       20180101T00_STD_v8.0000.1             01-01T00:00
gsmap_mvk.20100301.2300.v5.222.1.timeinfo.dat.gz              time_flag        20100301T23_STD_v5.222.1              03-01T23:00
gsmap_mvk.20240301.0.1d.daily.p12Z-11Z.v8.0000.0.dat.gz       rate             20240301_p12Z-11Z_STD_v8.0000.0       02-29T12:00
gsmap_gauge_rnl.20010101.0.1d.daily.00Z-23Z.v6.rev.0.dat.gz   rate_gauge       20010101_00Z-23Z_RNL_v6.rev.0         01-01T00:00
gsmap_gauge.202402.0.1d.monthly.v8.0000.0.dat.gz              rate_gauge       202402_STD_v8.0000.0                  02-01T00:00
gsmap_gauge.20010101.1400.dat.gz                              rate_gauge       20010101T14_NRT                       01-01T14:00
GSMAP_NRT.20241023.0300.DAT.GZ                                rate             20241023T03_NRT                       10-23T03:00
gsmap_gauge_now.20260921.0030_0129.dat.gz                     rate_gauge       20260921T0030_NOW                     09-21T00:30
gsmap_mvk_v731120_20200101_0500_02_AsiaSE.csv.zip             csv              20200101T05_STD_v7.3112.0_02_AsiaSE   01-01T05:00
gsmap_mvk_v800000_202001_monthly_12_C_Amer.csv                csv              202001_STD_v8.0000.0_12_C_Amer        01-01T00:00
gsmap_nrt.20160921.1700.02_AsiaSE.csv                         csv              20160921T17_NRT_02_AsiaSE             09-21T17:00
gsmap_now.20190123.0530_0629.05_AsiaSS.csv.zip                csv              20190123T0530_NOW_05_AsiaSS           01-23T05:30
gsmap_now_rain.20211206.0000.nc                               netcdf           20211206T00_NOW                       12-06T00:00
GPMMRG_MAP_2112010000_H_L3S_MCN_05A.nc                        netcdf           20211201T00_STD_v05A                  12-01T00:00
GPMMRG_MAP_240701_D_L3S_MCD_05A.h5                            data             20240701_00Z-23Z_STD_v05A             07-01T00:00
"""  # noqa: E501


@pytest.mark.parametrize(("name", "role", "item_id", "start"), [line.split() for line in NAMES.strip().splitlines()])
def test_a_name_gives_the_content_the_id_and_the_start(name, role, item_id, start):
    identity = parse_name(name)
    assert (promised_form(name), identity.id, f"{identity.period.start:%m-%dT%H:%M}") == (role, item_id, start)
    assert Identity.from_id(identity.kind, item_id) == identity


@pytest.mark.parametrize(
    "time", ["20230229.0000", "20230101.2400", "20230101.0015", "20230101.0030_0130", "202301.0000"]
)
def test_digits_that_are_no_time_give_none(time):
    assert parse_name(f"gsmap_now.{time}.dat.gz").period is None


def raster_of(path, folder, key="precipitation"):
    assert jaxa_stac.build(path, folder / "catalog", assets="cog", workers=1).report.exit_code == 0
    (item,) = read_items(folder / "catalog").values()
    return item, rasterio.open(item.assets[key].get_absolute_href())


def test_a_flat_month_has_its_wet_cell_in_its_place(tmp_path):
    path = unpacked(flat(tmp_path / "in", time="2024-02"), put((938, 2893), 9))  # Santiago, counted from 60° N and 0°
    item, raster = raster_of(path, tmp_path)
    with raster:
        rates = raster.read(1, masked=True)
        assert tuple(raster.bounds) == pytest.approx(item.bbox) == [-180, -60, 180, 60]
        assert (rates[raster.index(-70.65, -33.85)], rates.min(), raster.units) == (9, 0, ("mm/hr",))
        assert rates.mask[raster.index(0.05, -59.95)]
    assert item.assets["rate"].media_type == "application/octet-stream"
    assert item.properties["end_datetime"] == "2024-02-29T23:59:59.999000Z"
    assert (item.properties["gsmap:product_version"], item.properties["version"]) == ("05", "8.0000.0")


def test_a_bad_flat_cell_is_reported_at_its_true_place(tmp_path):
    finding = only_finding(unpacked(flat(tmp_path), put((938, 2893), np.nan)))
    assert (finding.location, finding.expected) == ("grid 1 at lat -33.85, lon -70.65", "0 or more, or -4, -8, -99")
    assert finding.clause.endswith("version 8, section 3.5")


def test_a_flag_file_of_another_size_is_named(tmp_path):
    path = renamed(flat(tmp_path, "reliability_flag"), ".reliability", "")
    assert "the size of the reliability flags" in jaxa_stac.validate(path, quick=True).products[0].findings[0].message


def test_a_file_beside_what_it_unpacks_to_is_one_product(tmp_path):
    unpacked(flat(tmp_path))
    path = flat(tmp_path)
    assert {key: each.href for key, each in jaxa_stac.create_item(tmp_path).assets.items()} == {"rate": str(path)}


def test_an_expected_period_takes_days_from_noon_and_no_flag_for_a_rate(tmp_path):
    for day in "2024-07-01", "2024-07-02":
        hourly(tmp_path / "in", time=day, form="flat", day="p12Z-11Z")
    flat(tmp_path / "in", "reliability_flag")
    lines = "gsmap-daily 2024-06-30T12:00Z/2024-07-02T13:00Z\ngsmap-hourly 2024-07-01T00:00Z/2024-07-01T01:00Z\n"
    report = jaxa_stac.validate(tmp_path / "in", quick=True, expect=write(tmp_path, "list.txt", lines.encode()))
    assert sorted(each.file for each in report.all_findings()) == [
        "2024-07-01T00:00:00Z/2024-07-01T01:00:00Z",
        "2024-07-02T12:00:00Z/2024-07-02T13:00:00Z",
    ]


def test_a_gap_in_the_gauge_files_is_not_hidden_by_the_plain_ones(tmp_path):
    for stream, hours, revision in ("mvk", "012", "010"), ("gauge", "02", "00"):
        for hour, count in zip(hours, revision, strict=True):
            write(tmp_path, f"gsmap_{stream}.20240701.0{hour}00.v8.0000.{count}.dat.gz", b"")
    (finding,) = jaxa_stac.validate(tmp_path).findings
    assert finding.message.startswith("Hours missing from the gauge-calibrated rate of STD version 8,")


def test_a_months_area_keeps_its_totals_and_says_so(tmp_path):
    path = area(tmp_path / "in", time="2024-02")
    latitude, longitude, total, _ = max(np.loadtxt(path, delimiter=",", skiprows=1), key=lambda row: row[2])
    item, raster = raster_of(path, tmp_path)
    with raster:
        assert tuple(raster.bounds) == pytest.approx(item.bbox) == [-77, -56, -54, -35]
        assert (raster.read(1)[raster.index(longitude, latitude)], raster.units) == (np.float32(total), ("mm/month",))
    assert item.ext.cube.variables["RainRate"].unit == "mm/month"
    assert item.properties["gsmap:max_precipitation"] == pytest.approx(total / 29 / 24)
    assert item.properties["gsmap:area"] == "15_SAmerS"


def test_an_area_may_be_zipped_have_three_columns_and_count_east_to_360(tmp_path):
    path = area(tmp_path / "loose")
    rows = np.loadtxt(path, delimiter=",", skiprows=1)[:, :3] + (0, 360, 0)
    with zipfile.ZipFile(tmp_path / f"{path.name}.zip", "w") as archive, archive.open(path.name, "w") as stream:
        np.savetxt(stream, rows, "%g", ",", "\r\n", "Lat,Lon,RainRate", comments="")
    before, item = (jaxa_stac.create_item(each) for each in (path, archive.filename))
    assert (item.bbox, item.properties["conformance:warnings"]) == (before.bbox, [])
    assert item.properties["gsmap:precipitation"] == before.properties["gsmap:precipitation"]


def test_a_cut_zip_is_reported_under_its_area(tmp_path):
    (product,) = jaxa_stac.validate(write(tmp_path, "gsmap_nrt.20160921.1700.02_AsiaSE.csv.zip", b"PK\3\4")).products
    assert (product.id, product.status) == ("20160921T17_NRT_02_AsiaSE", "failed")


@pytest.mark.parametrize(("order", "index"), [("lat-lon", (0, 561, 1093)), ("lon-lat", (1093, 561))])
def test_both_netcdf_layouts_have_a_cell_in_its_place(order, index, tmp_path):
    with opened(path := netcdf(tmp_path, order)) as file:
        file["hourlyPrecipRate"][index] = -0.5
    assert only_finding(path).location == "/hourlyPrecipRate at lat -33.85, lon -70.65"
    item = jaxa_stac.create_item(path, include_invalid=True)
    assert_valid_stac(item)
    assert len(item.ext.cube.variables["hourlyPrecipRate"].dimensions) == len(index)


def test_netcdf_is_read_however_it_is_chunked_and_its_flags_must_be_whole(tmp_path):
    with opened(path := netcdf(tmp_path)) as file:
        rates = file["hourlyPrecipRate"][()]
        del file["hourlyPrecipRate"]
        file.create_dataset("hourlyPrecipRate", data=rates, chunks=(1, 900, 1800), compression=1, fletcher32=True)
        flags = file.create_dataset("reliabilityFlag", rates.shape, "i1", chunks=(1, 900, 1800), compression=1)
        flags.id.write_direct_chunk((0, 0, 0), b"not deflated")
    assert "/reliabilityFlag" in only_finding(path).message
    assert jaxa_stac.create_item(path, include_invalid=True).properties["gsmap:max_precipitation"] == rates.max()


def test_a_days_hdf5_may_name_its_rates_as_an_hours_does(tmp_path):
    with opened(path := hourly(tmp_path, time="2024-07-01")) as file:
        for name in "PrecipRate", "PrecipRateGC":
            file["Grid"].move(f"daily{name}", f"hourly{name}")
    item = jaxa_stac.create_item(path.rename(tmp_path / "day.h5"))
    assert (item.id, item.properties["conformance:warnings"]) == ("20240701_00Z-23Z_STD_v05A", [])
    assert item.properties["gsmap:max_precipitation"] > 0


def test_text_across_180_has_a_split_footprint_and_a_cog_that_any_client_places(tmp_path):
    path = text(tmp_path / "in", HEADER + b"-20.05, 179.85, 1.00, 1.00\n-19.95, -179.95, 2.00, 2.00\n")
    item, raster = raster_of(path, tmp_path)
    with raster:
        assert [each[0] for each in raster.sample([(179.85, -20.05), (-179.95, -19.95)])] == [1, 2]
    assert (item.bbox, len(item.geometry["coordinates"])) == ([179.8, -20.1, -179.9, -19.9], 2)
    assert jaxa_stac.validate(path).products[0].geometry == item.geometry
    assert jaxa_stac.check(tmp_path / "catalog").status == "passed"


def test_the_report_and_the_item_give_one_id_under_a_waiver(tmp_path):
    path = renamed(hourly(tmp_path / "in", version="03A"), "010000", "010100")
    config = write(tmp_path, "config.toml", b'[[waiver]]\nrule = "gsmap.name.*"\nreason = "Known"\n')
    (product,) = jaxa_stac.build(path, tmp_path / "catalog", config=config).report.products
    assert [product.id] == list(read_items(tmp_path / "catalog")) == ["20240701T00_STD_v03A"]


def test_build_says_that_linked_files_need_cogs_and_that_two_items_have_one_time(tmp_path):
    result = jaxa_stac.build(text(tmp_path / "a"), tmp_path / "catalog")
    assert (len(result.misplaced), [note for note in result.notes if "one time" in note]) == (1, [])
    result = jaxa_stac.build(renamed(text(tmp_path / "b"), "L3S", "L3R"), tmp_path / "catalog")
    assert "one time: 20240701T00_NRT_v05A and 20240701T00_STD_v05A." in result.notes[-1]


def test_equal_cells_fail_under_two_times_but_not_under_two_versions(tmp_path):
    first = unpacked(flat(tmp_path))
    second = write(tmp_path, first.name.replace(".0.dat", ".1.dat"), first.read_bytes())
    assert rule_ids(jaxa_stac.validate(tmp_path)) == []
    renamed(second, "0000.v8.0000.1", "0100.v8.0000.0")
    assert rule_ids(jaxa_stac.validate(tmp_path)) == ["delivery.same-pixels"] * 2


def test_a_sector_that_no_satellite_saw_is_no_damage(tmp_path):
    path = unpacked(flat(tmp_path, "satellite_flag"), put(np.s_[:, 400:900], 0), "<i4")
    assert rule_ids(jaxa_stac.validate(path)) == []
