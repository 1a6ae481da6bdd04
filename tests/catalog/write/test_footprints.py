"""Each Collection's thumbnail."""

import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st

import jaxa_stac
from jaxa_stac.catalog.write.folder_store import FolderStore
from jaxa_stac.stac.summary import ItemSummary
from tests.catalog.checks.foreign import edit
from tests.catalog.products import build, granule, load

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
SEA, LAND, COVERED_SEA, COVERED_LAND = range(4)


def picture(catalog):
    with rasterio.open(catalog / "gsmap-hourly/footprints.png") as png:
        return png.read(1)


def test_the_map_shows_the_items_over_the_land_and_sea_that_are_there(tmp_path):
    build(granule(tmp_path / "in", bbox=(138, 36, 139, 37)), tmp_path / "catalog")
    assert load(tmp_path / "catalog/gsmap-hourly/collection.json")["assets"]["thumbnail"]["href"] == "./footprints.png"
    pixels = picture(tmp_path / "catalog")
    rows, columns = (pixels >= COVERED_SEA).nonzero()
    top, left = rows.min(), columns.min()
    assert (pixels[top : top + 12, left : left + 12] == COVERED_LAND).sum() > 0.95 * len(rows) == 0.95 * 144
    # Seoul, and the Sea of Japan.
    assert [
        pixels[top + round(12 * (37 - y)), left + round(12 * (x - 138))] for x, y in ((127.5, 37.3), (135, 40))
    ] == [
        LAND,
        SEA,
    ]


def test_items_on_both_sides_of_180_are_drawn_side_by_side(tmp_path):
    granule(tmp_path / "in", bbox=(179, 0, 180, 1))
    build(granule(tmp_path / "in", "2025-01-01T00", bbox=(-180, 0, -179, 1)).parent, tmp_path / "catalog")
    columns = (picture(tmp_path / "catalog") == COVERED_SEA).nonzero()[1]
    assert (len(columns), columns.max() - columns.min()) == (288, 23)


def test_adding_an_item_reads_no_item_of_another_branch(tmp_path, monkeypatch):
    build(granule(tmp_path / "in"), tmp_path / "catalog")
    read, as_usual = [], FolderStore.read
    monkeypatch.setattr(FolderStore, "read", lambda store, key: read.append(key[-1]) or as_usual(store, key))
    build(granule(tmp_path / "in", "2025-01-01T00", bbox=(-20, -50, -19, -49)), tmp_path / "catalog")
    assert {name for name in read if "_STD_" in name} == {"20250101T00_STD_v05A.json"}
    assert (picture(tmp_path / "catalog") >= COVERED_SEA).sum() == 2 * 3 * 3


@pytest.mark.parametrize("own", ["asset", "file"])
def test_the_publishers_own_thumbnail_stays(own, tmp_path):
    build(granule(tmp_path / "in"), tmp_path / "catalog")
    folder = tmp_path / "catalog/gsmap-hourly"
    if own == "asset":
        with edit(folder / "collection.json") as collection:
            collection["assets"]["thumbnail"] = {"href": "https://example.com/rain.jpg"}
    else:
        (folder / "footprints.png").write_bytes(b"\x89PNG\r\n\x1a\nmine")
    before = load(folder / "collection.json"), (folder / "footprints.png").read_bytes()
    jaxa_stac.relink(tmp_path / "catalog")
    assert (load(folder / "collection.json"), (folder / "footprints.png").read_bytes()) == before


_corners = st.tuples(st.integers(-180, 179), st.integers(-90, 84), st.integers(1, 6), st.integers(1, 6))


@given(st.lists(_corners, min_size=1, max_size=8), st.randoms())
def test_the_stored_cells_are_the_items_in_whichever_order_they_came(corners, random):
    def stored(boxes):
        whole = ItemSummary(())
        for box in boxes:
            whole = ItemSummary.from_dict(whole.to_dict(), ())
            whole.add({"bbox": box, "properties": {}, "assets": {}})
        return whole.to_dict()["cells"]

    boxes = [[x + 0.5, y + 0.5, (x + w + 179.9) % 360 - 180, y + h] for x, y, w, h in corners]
    blocks = [map(int, block.split(",")) for block in stored(boxes).split()]
    assert sorted((x, y) for w, s, e, n in blocks for x in range(w, e) for y in range(s, n)) == sorted(
        {((x + i + 180) % 360 - 180, y + j) for x, y, w, h in corners for i in range(w) for j in range(h)}
    )
    assert stored(random.sample(boxes, len(boxes))) == stored(boxes)
