import tempfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given, settings

import jaxa_stac
from jaxa_stac.config.options import load_options
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.products.gsmap import FAMILY
from jaxa_stac.products.gsmap.spec.areas import AREAS
from jaxa_stac.products.gsmap.spec.variables import SENSORS
from jaxa_stac.products.gsmap.synth import SyntheticGranule, generate_hourly, generate_monthly
from jaxa_stac.stac.schemas import extension_url, load_schema
from jaxa_stac.testing.gsmap import gsmap_granules
from jaxa_stac.validation.find import plan
from tests.products.gsmap.granules import hourly, monthly, set_cells, small
from tests.support import assert_valid_stac, run_command


@pytest.mark.parametrize(
    ("product", "examples"),
    [("hourly", 4), ("monthly", 4), ("text", 15), ("daily", 1), ("flat", 4), ("csv", 6), ("netcdf", 1)],
)
def test_any_granule_conforms_and_has_a_true_item(product, examples):
    @settings(max_examples=examples)
    @given(gsmap_granules(product=product))
    def check(recipe):
        with tempfile.TemporaryDirectory() as folder:
            item = jaxa_stac.create_item(recipe.write(Path(folder)))
        fields, is_from_noon = item.properties, len(recipe.time) == 10 and recipe.day == "p12Z-11Z"
        assert fields["start_datetime"].startswith(recipe.time) != is_from_noon
        assert fields["end_datetime"].startswith(recipe.time) != recipe.time.endswith(":30")
        assert fields["gsmap:processing_mode"] == recipe.mode
        assert fields.get("gsmap:product_version", recipe.version)[:2] == recipe.version[:2]
        bbox = {"flat": (-180, -60, 180, 60), "csv": AREAS[recipe.area]}.get(product, recipe.bbox)
        assert (tuple(item.bbox), fields["conformance:warnings"]) == (bbox, [])

    check()


HOURLY_03 = {
    "hourlyPrecipRate": "f4",
    "satelliteInfoFlag": "i8",
    "observationTimeFlag": "f4",
    "hourlyPrecipRateGC": "f4",
    "gaugeQualityInfo": "i2",
}
MONTHLY_03 = {
    "monthlyPrecipRate": "f4",
    "observationNumber": "i4",
    "standardDeviation": "f4",
    "monthlyPrecipRateGC": "f4",
    "gaugeQualityInfo": "i2",
}
SINCE_04 = {"Latitude": "f4", "Longitude": "f4", "snowProbability": "i2"}


@pytest.mark.parametrize(
    ("make", "version", "types"),
    [
        (hourly, "03A", HOURLY_03),
        (hourly, "04G", HOURLY_03 | SINCE_04),
        (
            hourly,
            "05A",
            HOURLY_03 | SINCE_04 | {"reliabilityFlag": "i1", "surfaceType": "i2", "orographicRainFlag": "i4"},
        ),
        (monthly, "03A", MONTHLY_03),
        (monthly, "04G", MONTHLY_03 | SINCE_04),
        (monthly, "05A", MONTHLY_03 | SINCE_04 | {"orographicRainRatio": "i2"}),
    ],
)
def test_each_version_has_the_documents_variables_and_conforms(make, version, types, tmp_path):
    with h5py.File(path := make(tmp_path, version=version)) as file:
        assert {name: each.dtype.str[1:] for name, each in file["Grid"].items()} == types
        assert {each.shape for each in file["Grid"].values()} == {(3600, 1800)}
    assert list(jaxa_stac.validate(path).all_findings()) == []


def test_the_same_recipe_writes_the_same_bytes(tmp_path):
    first = small(tmp_path / "a")
    assert SyntheticGranule(version="03").write(tmp_path / "b").read_bytes() == first.read_bytes()


def test_the_command_writes_what_it_is_asked_for(tmp_path):
    arguments = ("--time", "1998-01-01T23", "--mode", "NRT", "--version", "04", "--form", "text", "--bbox", "0,0,1,1")
    result = run_command("synth", "gsmap-hourly", "--output", tmp_path, *arguments, "--archive", "zip")
    assert result.stdout.strip() == str(tmp_path / "GPMMRG_MAP_9801012300_H_L3R_MCH_04A.zip")
    assert_valid_stac(item := jaxa_stac.create_item(tmp_path))
    assert item.id == "19980101T23_NRT_v04A"


@pytest.mark.parametrize(
    ("generate", "arguments"),
    [
        (generate_hourly, {"time": "2024-07"}),
        (generate_hourly, {"time": "2023-02-29T00"}),
        (generate_hourly, {"time": "1997-12-31T23"}),
        (generate_hourly, {"version": "06"}),
        (generate_hourly, {"bbox": "10,0,5,1"}),
        (generate_hourly, {"bbox": "1,2,3"}),
        (generate_hourly, {"time": "2024-07-01T00:30"}),
        (generate_hourly, {"mode": "NOW"}),
        (generate_hourly, {"form": "csv", "area": "Europe"}),
        (generate_monthly, {"time": "2024-07-01T00"}),
    ],
)
def test_a_bad_recipe_is_refused_by_name(generate, arguments, tmp_path):
    with pytest.raises(ValueError, match=r"is no|is not"):
        generate(tmp_path, **arguments)
    assert list(tmp_path.iterdir()) == []


def test_the_preview_shows_one_wet_cell_in_its_place_and_leaves_missing_cells_clear(tmp_path):
    path = set_cells(small(tmp_path), (-50.05, -170.05), hourlyPrecipRate=80)
    options = load_options()
    (product,) = plan(path, options).tasks
    with scratch():
        picture = FAMILY.preview(FAMILY.read(product, options.for_family(FAMILY)), 360)
    assert (picture.shape, picture.dtype) == ((180, 360, 4), np.uint8)
    assert picture[140, 9].tolist() == [150, 32, 140, 255]
    assert picture[140, 10].tolist() == picture[139, 9].tolist() == [238, 240, 236, 255]
    assert not picture[:30, :, 3].any()
    is_coast = picture[..., :3].max(axis=2) < 128
    assert is_coast[98:102, 99:104].any()  # Peru
    assert not is_coast[95:115, 60:85].any()  # the Pacific west of it


def test_sensor_bits_are_those_of_the_document():
    values = {2: "TRMM/TMI", 1024: "DMSP-F11/SSM/I", 2048: "DMSP-F13/SSM/I", 262144: "DMSP-F20/SSM/I"}
    values |= {524288: "NOAA-15/AMSU-A/B", 8388608: "NOAA-19/AMSU-A/B", 268435456: "MetOp-C/AMSU-A/MHS"}
    assert {value: SENSORS[value.bit_length() - 1] for value in values} == values
    fields = load_schema(extension_url("gsmap", "v1.1.0"))["definitions"]["fields"]["properties"]
    assert fields["gsmap:satellites"]["items"]["enum"] == list(SENSORS)
    assert len(SENSORS) == 29
