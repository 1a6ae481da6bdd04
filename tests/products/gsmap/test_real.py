"""No real GSMaP HDF5 file could be found. This one is a GPM radar product, written by the same toolkit."""

import h5py
import pytest

import jaxa_stac
from jaxa_stac.formats.hdf5 import open_hdf5
from jaxa_stac.formats.hdf5_cells import read_rows
from jaxa_stac.formats.key_value import parse_statements
from jaxa_stac.products.gsmap.spec.metadata import elements_of
from jaxa_stac.products.gsmap.spec.periods import Kind
from tests.products.gsmap.granules import hourly


@pytest.fixture
def radar(real_data):
    (path,) = (real_data / "gpm").glob("*.HDF5")
    return path


@pytest.fixture
def blocks(radar):
    with h5py.File(radar) as file:
        names = {"/": list(file.attrs), "/NS": list(file["NS"].attrs)}
    with radar.open("rb") as stream, open_hdf5(stream) as file:
        attributes = {key: value for group in names for key, value in file.attributes(group, names[group]).items()}
    return {key: parse_statements(value) for key, value in attributes.items()}


def test_every_block_is_parsed(blocks):
    assert {name: len(block.entries) for name, block in blocks.items()} == {
        "FileHeader": 20,
        "InputRecord": 3,
        "NavigationRecord": 15,
        "FileInfo": 9,
        "JAXAInfo": 15,
        "SwathHeader": 7,
    }
    assert not any(block.malformed or block.repeated for block in blocks.values())
    assert blocks["NavigationRecord"].get("GeoToolkitVersion") == "V3.7  11.20.2014 Sun Moon modified"
    assert blocks["NavigationRecord"].get("EphemerisFileName") == ""


def test_the_toolkits_values_have_our_forms_but_for_what_makes_it_another_product(blocks):
    refused = {
        element.key
        for name, elements in elements_of(Kind.HOURLY, "STD").items()
        for element in (elements if name in blocks else ())
        if not element.form.accepts(blocks[name].entries[element.key].value)
    }
    assert refused == {"AlgorithmID", "TimeInterval"}


def test_it_is_named_as_another_gpm_product(radar):
    report = jaxa_stac.validate(radar)
    assert (report.products, report.exit_code) == ((), 3)
    assert report.unrecognised[0].reason == "another GPM product (2AKuRW), not GSMaP"


def test_its_chunks_are_read_as_h5py_reads_them(radar):
    with radar.open("rb") as stream, open_hdf5(stream) as file:
        rows = [row for _, block in read_rows(file, "/NS/Latitude") for row in block.tolist()]
    with h5py.File(radar) as file:
        assert rows == file["NS/Latitude"][()].tolist()


def storage(file, path):
    dataset, owners = file[path], ((file, ["FileHeader"]), (file[path], file[path].attrs))
    types = {key: owner.attrs.get_id(key).get_type() for owner, keys in owners for key in keys}
    return (
        file.id.get_create_plist().get_version(),
        (dataset.dtype, dataset.compression, dataset.compression_opts, dataset.shuffle, dataset.maxshape[0]),
        (dataset.chunks[0], dataset.chunks[1] == dataset.shape[1]),
        {key: (each.dtype.kind, each.dtype.kind == "S" and each.get_strpad()) for key, each in types.items()},
        {key: value for key, value in dataset.attrs.items() if key != "DimensionNames"},
    )


def test_a_synthetic_granule_is_stored_as_it_is(radar, tmp_path):
    with h5py.File(radar) as real, h5py.File(hourly(tmp_path)) as synthetic:
        assert storage(synthetic, "Grid/Latitude") == storage(real, "NS/Latitude")
