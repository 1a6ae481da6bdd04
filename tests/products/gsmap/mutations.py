"""Each writes a spoilt delivery into a folder. Text files come with the note that they list only some cells."""

from datetime import UTC, datetime, timedelta

import h5py
import numpy as np
from isal import igzip

from tests.mutation import Mutations
from tests.products.gsmap.granules import (
    HEADER,
    HOUR,
    ROWS,
    area,
    edit_block,
    flat,
    flat_cells,
    hourly,
    monthly,
    netcdf,
    opened,
    put,
    renamed,
    replace_variable,
    set_cells,
    set_elements,
    small,
    text,
    unpacked,
    write,
)

MUTATIONS = Mutations()
RATE = "hourlyPrecipRate"
UNWRITTEN = {"shape": (3600, 1800), "dtype": "f4", "chunks": (900, 1800), "compression": "gzip"}
SUBSET = ("gsmap.text.subset",)


def case(rule, name, apply, **options):
    apply.__name__ = name
    MUTATIONS.trips(f"gsmap.{rule}", **options)(apply)


def elements(block, make=small, **values):
    return lambda folder: set_elements(make(folder), block, **values)


def cells(make=small, **values):
    return lambda folder: set_cells(make(folder), **values)


def edited(change, make=small):
    def apply(folder):
        with opened(make(folder)) as file:
            change(file)

    return apply


def attribute(name, key, value):
    return edited(lambda file: file["Grid"][name].attrs.create(key, value))


def rows(old, new):
    assert old in ROWS
    return lambda folder: text(folder, HEADER + ROWS.replace(old, new, 1))


def cut_short(folder):
    path = small(folder)
    path.write_bytes(path.read_bytes()[:-1000])


def later_version(folder):
    path = set_elements(monthly(folder), "FileHeader", ProductVersion="06A", FileName="later.h5")
    renamed(path, "05A", "06A")


def strip(change, bbox=(-180, -90, 180, -89.8)):
    """Two cells deep along an edge of the grid."""

    def apply(folder):
        path = hourly(folder, form="text", bbox=bbox)
        path.write_bytes(b"".join(change(path.read_bytes().splitlines(keepends=True))))

    return apply


def by_meridian(lines):
    return lines[:1] + lines[1::2] + lines[2:-1:2]


def other_rates(folder):
    small(folder)
    text(folder, HEADER + b"-80.05, 0.05, 3.00, -9999.90\n", f"{HOUR.replace('05A', '03A')}.txt")


def two_hours_apart(folder):
    text(folder)
    text(folder, name=f"{HOUR.replace('010000', '010200')}.txt")


def small_month(folder):
    return monthly(folder, version="03A")


def near_real_time(folder):
    return small(folder, mode="NRT")


def rates(change, make=small, names=(RATE, f"{RATE}GC")):
    """Change the stored cells, longitude first, of both rates."""

    def apply(folder):
        path = make(folder)
        for name in names:
            replace_variable(path, name, change)
        return path

    return apply


def where_valid(change):
    return lambda cells: np.where(cells >= 0, change(cells), cells).astype("f4")


def in_flat(change, role="rate", dtype="<f4", **fields):
    return lambda folder: unpacked(flat(folder, role, **fields), change, dtype)


def relabelled(role, old, new):
    return lambda folder: renamed(unpacked(flat(folder, role)), old, new)


def other_than_its_gzip(folder):
    unpacked(flat(folder), put((0, 0), 1))
    flat(folder)


def cut_gzip(folder):
    path = flat(folder)
    write(folder, path.name, path.read_bytes()[:-9])


def drizzle_lost(cells):
    return np.where(cells < 0.02, np.minimum(cells, 0), cells)


def no_valid_cell(folder):
    set_elements(rates(lambda cells: np.full_like(cells, -9999.9))(folder), "GSMaPInfo", CoverageRatio="0")


def no_input(folder):
    set_elements(small(folder), "GSMaPInfo", InputIRFileNumber="0", InputMWSFileNumber="0")
    set_elements(next(folder.iterdir()), "JAXAInfo", TotalQualityCode="Fair")


def flags_without_their_rate(folder):
    flat(folder)
    flat(folder, "reliability_flag", "2024-07-01T01")


def in_area(change, **fields):
    return lambda folder: area(folder, change, **fields)


def every_value(value):
    return lambda lines: [lines[0], *(line[:16] + b"%s,%s\n" % (value, value) for line in lines[1:])]


def first_value(value):
    return lambda lines: [lines[0], lines[1][:16] + value + b", 0\n", *lines[2:]]


def month_of_rates(lines):
    return [lines[0], *(line[:16] + b"0.%d, 0.%d\n" % (number, number) for number, line in enumerate(lines[1:]))]


def netcdf_with(**datasets):
    def change(file):
        for name, values in datasets.items():
            del file[name]
            if values is not None:
                file[name] = values

    return edited(change, netcdf)


def forms_apart(folder):
    small(folder / "hdf5")
    text(folder / "text", HEADER + b"0.15, -179.95, 0.02, 0.00\n", f"{HOUR.replace('05A', '03A')}.txt")


def netcdf_and_flat(folder):
    netcdf(folder)
    unpacked(flat(folder, "rate_gauge"), put((1199, 3599), 0.5))


def gauge_as_plain(folder):
    flat(folder)
    renamed(unpacked(flat(folder / "gauge")), "mvk", "gauge")


def copied_rate(file):
    file[f"Grid/{RATE}GC"][...] = file[f"Grid/{RATE}"][...]


def elsewhere(cells):
    return np.roll(cells, 700, axis=1)


def gauge_of_another_time(folder):
    flat(folder)
    unpacked(flat(folder, "rate_gauge"), elsewhere)


def hour_of_another_time(folder):
    flat(folder)
    unpacked(flat(folder, time="2024-07-01T01"), elsewhere)


def middle_hour_flipped(folder):
    for hour in range(3):
        unpacked(flat(folder, time=f"2024-07-01T0{hour}"), np.flipud if hour == 1 else None)


def day_with_its_hours(folder, change=None):
    """The hours are the first one at other strengths, and the day is their mean, worked out here."""
    first = flat_cells(path := flat(folder))
    path.unlink()
    strengths = np.linspace(0.5, 2, 24, dtype="f4")
    for hour, strength in enumerate(strengths):
        start = datetime(2024, 7, 1, 12, tzinfo=UTC) + timedelta(hours=hour)
        rates = np.where(first > 0, first * strength, first)
        write(folder, f"gsmap_nrt.{start:%Y%m%d.%H%M}.dat.gz", igzip.compress(rates, 0))
    day = np.where(first >= 0, first * strengths.mean(), np.float32(-999.9))
    return write(folder, "gsmap_nrt.20240702.0.1d.daily.p12Z-11Z.dat", (change(day) if change else day).tobytes())


case("files.readable", "cut_short", cut_short)
case("files.readable", "text_cut_in_a_row", lambda folder: text(folder, HEADER + ROWS[:-3]))
case("files.self-contained", "link", edited(lambda file: file.update(extra=h5py.ExternalLink("other.h5", "/"))))
case("name.agree", "hour", lambda folder: renamed(small(folder), "010000", "010100"))
case("name.agree", "mode", lambda folder: renamed(small(folder), "L3S", "L3R"))
case("name.agree", "version", lambda folder: renamed(small(folder), "03A", "05A"))
case("name.agree", "month_as_hour", lambda folder: renamed(small_month(folder), "2402_M", "2402010000_H"))
case("name.agree", "no_date", lambda folder: text(folder, name=f"{HOUR.replace('0701', '0230')}.txt"), also=SUBSET)
case("name.agree", "monthly_text", lambda f: text(f, name="GPMMRG_MAP_2407_M_L3S_MCM_05A.txt"), also=SUBSET)
case("name.stated", "other_hour", elements("FileHeader", FileName="GPMMRG_MAP_2407010100_H_L3S_MCH_03A.h5"))
case("time.span", "stop_on_the_hour", elements("FileHeader", StopGranuleDateTime="2024-07-01T01:00:00.000Z"))
case("time.span", "start_an_hour_early", elements("FileHeader", StartGranuleDateTime="2024-06-30T23:00:00.000Z"))
case("time.span", "start_missing", elements("FileHeader", StartGranuleDateTime="9999-99-99T99:99:99.999Z"))
case("time.span", "no_leap_day", elements("FileHeader", small_month, StopGranuleDateTime="2024-02-28T23:59:59.999Z"))
case("time.unknown", "renamed_text", lambda folder: text(folder, name="rain.csv"), also=SUBSET)
case("version.later", "six", later_version)

case("metadata.blocks", "absent", edited(lambda file: file.attrs.pop("JAXAInfo")))
case("metadata.blocks", "a_number", edited(lambda file: file["Grid"].attrs.create("GridHeader", 1)))
case("metadata.syntax", "no_semicolon", lambda f: edit_block(small(f), "FileInfo", lambda s: s.replace("PVL;", "PVL")))
case("metadata.syntax", "no_equals", lambda f: edit_block(small(f), "FileInfo", lambda s: s.replace("=PVL", " PVL")))
case("metadata.syntax", "twice", lambda f: edit_block(small(f), "FileInfo", lambda s: s + "MetadataStyle=PVL;\n"))
case("metadata.present", "absent", elements("GridHeader", Origin=None))
case("metadata.present", "of_version_4", elements("FileHeader", monthly, DOIauthority=None))
case("metadata.size", "eleven_bytes", elements("FileHeader", SatelliteName="MULTIMULTI1"))
case("metadata.value", "interval", elements("FileHeader", TimeInterval="MONTH"))
case("metadata.value", "algorithm", elements("FileHeader", AlgorithmID="3GSMAPM"))
case("metadata.value", "no_such_day", elements("FileHeader", StartGranuleDateTime="2024-06-31T00:00:00.000Z"))
case("metadata.value", "poor_in_real_time", elements("JAXAInfo", near_real_time, TotalQualityCode="Poor"))
case("metadata.usual", "satellite", elements("FileHeader", SatelliteName="GPM"))
case("metadata.gauge-days", "day_30", elements("GSMaPInfo", small_month, InputAncillaryFileNumber="NoGauge=1,30"))
case("metadata.quality", "no_infrared", elements("GSMaPInfo", InputIRFileNumber="0"))

case("variables.present", "of_version_5", edited(lambda file: file["Grid"].pop("orographicRainRatio"), monthly))
case("variables.present", "no_grid", edited(lambda file: file.pop("Grid")))
case("variables.type", "double", lambda f: replace_variable(small(f), RATE, lambda cells: cells.astype("f8")))
case("variables.type", "unsigned", lambda f: replace_variable(small(f), "gaugeQualityInfo", lambda c: c.astype("u2")))
case("variables.type", "strings", lambda f: replace_variable(small(f), RATE, shape=(3600, 1800), dtype="S9000"))
case("variables.shape", "one_transposed", lambda folder: replace_variable(small(folder), RATE, np.transpose))
case("variables.shape", "scalar", lambda folder: replace_variable(small(folder), RATE, shape=(), dtype="f4"))
case("variables.order", "latitude_first", lambda folder: small(folder, order="lat-lon"))
case("variables.dimensions", "swapped", attribute(RATE, "DimensionNames", "nlat,nlon"))
case("variables.fill", "rounded", attribute(RATE, "_FillValue", np.float32(-9999)))
case("variables.fill", "code", attribute("gaugeQualityInfo", "CodeMissingValue", "-99"))
case("variables.units", "a_day", attribute(RATE, "units", "mm/day"))

case("cells.range", "nan", cells(hourlyPrecipRate=np.nan))
case("cells.range", "gauge_count_in_real_time", cells(near_real_time, gaugeQualityInfo=2))
case("cells.written", "never", lambda f: replace_variable(small(f), "observationTimeFlag", **UNWRITTEN))
case("cells.centres", "corner", cells(monthly, Longitude=139.7))
case("cells.centres", "nan", cells(monthly, Latitude=np.nan))
case("cells.unplaced", "missing", cells(monthly, Latitude=-9999.9))
case("cells.extreme", "deluge", cells(hourlyPrecipRateGC=1000.5))
case("cells.polar", "arctic", cells(place=(60.05, 0.05), hourlyPrecipRate=0))
case("cells.sensors", "bit_29", cells(satelliteInfoFlag=1 << 29))
case("cells.days", "thirty_in_february", cells(small_month, observationNumber=30))
case("coverage.ratio", "too_low", elements("GSMaPInfo", CoverageRatio="96.00"))
case("coverage.empty", "not_empty", elements("FileHeader", EmptyGranule="EMPTY"))

case("text.header", "no_blanks", lambda folder: text(folder, HEADER.replace(b" ", b"") + ROWS), also=SUBSET)
case("text.header", "absent", lambda folder: text(folder, ROWS), also=SUBSET)
case("text.resaved", "carriage_return", rows(b"1.50\n", b"1.50\r\n"), also=SUBSET)
case("text.separators", "no_blank", rows(b",     1.25", b",1.25"))
case("text.separators", "three_fields", rows(b",     1.50", b""))
case("text.numbers", "one_decimal", rows(b"1.25", b"1.2"))
case("text.numbers", "nan", rows(b"1.25", b"nan"))
case("text.grid", "corner", rows(b"139.75", b"139.70"))
case("text.grid", "east_of_180", rows(b"139.75", b"180.05"))
case("text.grid", "beyond_the_pole", rows(b" 35.65", b"-90.05"))
case("text.duplicates", "twice", rows(b"139.85", b"139.75"))
case("text.range", "negative", rows(b"-8.00", b"-0.01"), also=SUBSET)
case("text.extreme", "lost_sign", rows(b"-9999.90", b"9999.90"), also=SUBSET)
case("text.truncated", "along_a_parallel", strip(lambda lines: lines[:5000]))
case("text.truncated", "from_the_north", strip(lambda lines: lines[:1] + lines[:1:-1], (-180, 59.8, 180, 60)))
case("text.truncated", "along_a_meridian", strip(by_meridian, (-180, -90, -179.8, 90)))
case("text.complete", "after_a_parallel", strip(lambda lines: lines))
case("text.complete", "a_hole", strip(lambda lines: lines[:4000] + lines[4001:] + [b"0.05, 0.05, 0.00, 0.00\n"]))
case("text.subset", "four_cells", lambda folder: text(folder))
case("text.agree", "rain_where_missing", other_rates, also=SUBSET)
case("series.gaps", "an_hour", two_hours_apart, also=SUBSET * 2)
case("series.gaps", "flags_without_their_rate", flags_without_their_rate)

case("files.readable", "cut_gzip", cut_gzip)
case("files.readable", "a_row_short", in_flat(lambda cells: cells[1:]))
case("files.readable", "satellites_as_rate", relabelled("satellite_flag", ".sateinfo", ""))
case("files.readable", "times_as_rate", relabelled("time_flag", ".timeinfo", ""))
case("files.readable", "rate_as_times", relabelled("rate", ".dat", ".timeinfo.dat"))
case("files.readable", "rate_as_satellites", relabelled("rate", ".dat", ".sateinfo.dat"))
case("files.readable", "other_than_its_gzip", other_than_its_gzip)
case("name.agree", "flat_of_another_hour", lambda folder: renamed(flat(folder), "01.0000", "01.0100"))
case("name.agree", "flat_as_gauge", lambda folder: renamed(flat(folder), "mvk", "gauge"))
case("name.agree", "flat_of_another_algorithm", lambda folder: renamed(flat(folder), "v8", "v7"))
case("name.agree", "flat_on_no_date", lambda folder: renamed(flat(folder), "0701", "0631"))
case("name.agree", "standard_at_half_past", lambda folder: renamed(unpacked(flat(folder)), "01.0000", "01.0030"))
case("name.inner", "reprocessed", lambda folder: renamed(flat(folder), ".0.dat", ".1.dat"))
case("cells.range", "code_of_hdf5", in_flat(put((5, 5), -9999.9)))
case("cells.range", "code_of_an_hour", in_flat(put((5, 5), -99), time="2024-07-01"))
case("cells.range", "flat_swapped", in_flat(np.ndarray.byteswap))
case("cells.range", "hdf5_swapped", rates(np.ndarray.byteswap, names=[RATE]))
case("cells.range", "reliability_0", in_flat(put((5, 5), 0), "reliability_flag", "i1"))
case("cells.codes", "in_real_time", in_flat(put((5, 5), -999.9), mode="NRT"))
case("cells.days", "hours_in_february", in_flat(put((1205, 5), 697), time="2024-02"))
case("cells.orographic", "twenty_one_counts", cells(hourly, orographicRainFlag=0x777))
case("rain.blank", "never_written", lambda f: replace_variable(small(f), "hourlyPrecipRateGC", **UNWRITTEN))
case("rain.blank", "dry_globe", rates(where_valid(np.zeros_like), names=[RATE]))
case("rain.blank", "three_degrees", in_flat(put(np.s_[400:430], 0)))
case("rain.blank", "ten_meridians", in_flat(put(np.s_[:, 700:800], 0)))
case("rain.sparse", "storms_alone", rates(drizzle_lost, names=[RATE]))
case("rain.mean", "month_of_totals", rates(where_valid(lambda cells: cells * 696), small_month, ["monthlyPrecipRate"]))
case("rain.mean", "day_of_totals", in_flat(where_valid(lambda cells: cells * 24), time="2024-07-01"))
case("rain.missing", "flat", in_flat(put(..., -99)))
case("rain.missing", "gauge", rates(lambda cells: np.full_like(cells, -9999.9), names=[f"{RATE}GC"]))
case("rain.turned", "gauge_mirrored", rates(np.flipud, names=[f"{RATE}GC"]))
case("flags.blank", "satellites", in_flat(put(np.s_[:30], 0), "satellite_flag", "<i4"))
case("flags.blank", "counts", in_flat(put(np.s_[1200:], 0), time="2024-02"))
case("flags.constant", "reliability", in_flat(put(..., 7), "reliability_flag", "i1"))
case("coverage.lost", "half", rates(lambda cells: np.where(np.arange(1800) < 900, cells, cells.min())))
case("coverage.empty", "good_but_empty", no_valid_cell)
case("coverage.inputs", "no_microwave", elements("GSMaPInfo", InputMWSFileNumber="0"))
case("metadata.quality", "fair_without_input", no_input)
case("metadata.quality", "good_without_satellites", rates(np.zeros_like, names=["satelliteInfoFlag"]))

case("netcdf.grid", "no_rate", netcdf_with(hourlyPrecipRate=None))
case("netcdf.grid", "short_axis", netcdf_with(Latitude=np.zeros(1200, "f4")))
case("netcdf.usual", "no_gauge", netcdf_with(hourlyPrecipRateGC=None))
case("netcdf.usual", "other_time", lambda folder: renamed(netcdf(folder), "01.0000", "01.0100"))
case("cells.centres", "netcdf_from_the_north", netcdf_with(Latitude=np.arange(89.95, -90, -0.1)))

case("area.header", "absent", in_area(lambda lines: lines[1:]))
case("area.box", "cut_in_half", in_area(lambda lines: lines[:24_000]))
case("area.box", "another_area", lambda folder: renamed(area(folder), "15_SAmerS", "14_SAmerC"))
case("area.edges", "last_row_lost", in_area(lambda lines: lines[:-1]))
case("area.edges", "three_meridians_lost", in_area(lambda lines: lines[: -3 * 210]))
case("area.codes", "of_flat_binary", in_area(first_value(b"-99")))
case("area.rain", "constant", in_area(every_value(b"1.5")), also=["gsmap.area.rain"])
case("area.rain", "month_of_rates", in_area(month_of_rates, time="2024-07"), also=["gsmap.area.rain"])
case("area.dry", "zeros", in_area(every_value(b"0")))
case("text.range", "in_an_area", in_area(first_value(b"-1.5")))
case("text.numbers", "in_an_area", in_area(first_value(b"*****")))

case("rain.uncorrected", "a_copy", edited(copied_rate))
case("forms.uncorrected", "a_copy", gauge_as_plain)
case("forms.agree", "one_row_of_text", forms_apart, also=["gsmap.forms.agree", *SUBSET])
case("forms.agree", "one_cell_of_flat", netcdf_and_flat, also=["gsmap.forms.agree"])
case("series.turned", "middle_hour", middle_hour_flipped)
case("series.mean", "a_tenth_more", lambda folder: day_with_its_hours(folder, where_valid(lambda cells: 1.1 * cells)))
case("series.unrelated", "two_hours", hour_of_another_time, also=["gsmap.series.unrelated"])
case("forms.unrelated", "two_files", gauge_of_another_time, also=["gsmap.forms.unrelated"])
case("rain.transposed", "by_meridian", in_flat(lambda cells: cells.T))
case("files.readable", "area_columns", in_area(lambda lines: [b"Lat,Lon,Gauge-calibratedRain,RainRate\n", *lines[1:]]))
