"""Each takes the folder of a sound catalog that pystac wrote, and breaks it, or returns how to serve it badly."""

from jaxa_stac.catalog import layout
from tests.catalog.checks.foreign import DATA, edit, put
from tests.mutation import Mutations

MUTATIONS = Mutations()
ITEM, COLLECTION, ASSET = "scenes/scene-0/scene-0.json", "scenes/collection.json", "scenes/scene-0/data.txt"


def setting(rule, name, pointer, value, file=ITEM):
    """Declare a mutation that sets one value."""

    def apply(folder):
        put(folder / file, pointer, value)

    apply.__name__ = name
    MUTATIONS.trips(rule)(apply)


def period(start, instant, end):
    days = {"start_datetime": start, "datetime": instant, "end_datetime": end}
    return {key: day and f"2020-01-{day}:00:00Z" for key, day in days.items()}


RING = "/geometry/coordinates/0"
setting("catalog.schema", "gsd_as_text", "/properties/gsd", "30")
setting("catalog.schema", "negative_size", "/assets/data/file:size", -1)
setting("catalog.schema", "checksum_not_hex", "/assets/data/file:checksum", "sha256:0")
setting("catalog.schema", "date_without_time", "/properties/datetime", "2020-01-01")
setting("catalog.schema", "short_bbox", "/bbox", [10, 50, 11])
setting("catalog.schema", "position_as_text", f"{RING}/1", "11,50")
setting("catalog.time", "start_after_end", "/properties", period("01T06", None, "01T05"))
setting("catalog.time", "instant_outside", "/properties", period("01T05", "01T07", "01T06"))
setting("catalog.time", "extent_backwards", "/extent/temporal/interval/0/0", "2021-01-01T00:00:00Z", COLLECTION)
setting("catalog.geometry", "open_ring", f"{RING}/4", [10, 50.5])
setting("catalog.geometry", "latitude_95", f"{RING}/2", [11, 95])
setting("catalog.geometry", "bow_tie", RING, [[10, 50], [11, 51], [11, 50], [10, 51], [10, 50]])
setting("catalog.winding", "clockwise", RING, [[10, 50], [10, 51], [11, 51], [11, 50], [10, 50]])
setting("catalog.bbox", "axes_swapped", "/bbox", [50, 10, 51, 11])
setting("catalog.bbox", "upside_down", "/bbox", [10, 51, 11, 50])
setting("catalog.bbox", "too_small", "/bbox", [10, 50, 10.999, 51])
setting("catalog.bbox", "extent_off_earth", "/extent/spatial/bbox/0/3", 95, COLLECTION)
setting("catalog.bbox-loose", "too_large", "/bbox", [9, 50, 11, 51])
setting("catalog.extent", "east_of_extent", "/extent/spatial/bbox/0/2", 11.5, COLLECTION)
setting("catalog.extent", "before_extent", "/properties/datetime", "2019-12-31T23:59:59Z")
setting("catalog.extent", "ends_after_extent", "/properties", period("01T00", "01T00", "03T00"))
setting("catalog.collection", "another_collection", "/collection", "others")
setting("catalog.duplicate-id", "one_id_twice", "/id", "scene-1")
setting("catalog.link", "root_elsewhere", "/links/0/href", "../catalog.json")
setting("catalog.asset", "member_of_no_archive", "/assets/data/href", "/vsizip//no/such.zip/data.txt")
setting("catalog.asset-checksum", "no_multihash", "/assets/data/file:checksum", "1220abcd")


@MUTATIONS.trips("catalog.geometry")
def not_split_at_180(folder):
    with edit(folder / ITEM) as item, edit(folder / COLLECTION) as collection:
        item["bbox"] = [179, 50, -179, 51]
        item["geometry"]["coordinates"] = [[[179, 50], [-179, 50], [-179, 51], [179, 51], [179, 50]]]
        collection["extent"]["spatial"]["bbox"] = [[-180, -90, 180, 90]]


@MUTATIONS.trips("catalog.file")
def item_cut_short(folder):
    (folder / ITEM).write_bytes((folder / ITEM).read_bytes()[:100])


@MUTATIONS.trips("catalog.link")
def item_deleted(folder):
    (folder / ITEM).unlink()


@MUTATIONS.trips("catalog.asset")
def asset_deleted(folder):
    (folder / ASSET).unlink()


@MUTATIONS.trips("catalog.asset-size")
def asset_cut_short(folder):
    (folder / ASSET).write_bytes(DATA[:-1])


@MUTATIONS.trips("catalog.asset-checksum")
def one_byte_changed(folder):
    (folder / ASSET).write_bytes(DATA.replace(b"s", b"S"))


@MUTATIONS.trips("catalog.unfinished")
def journal_left_behind(folder):
    with edit(folder / layout.CATALOG) as root:
        root[layout.FORMAT_FIELD] = 1
    (folder / layout.WORK).mkdir()
    folder.joinpath(*layout.JOURNAL).write_text("put/scenes/scene-2\n")


@MUTATIONS.trips("catalog.unlinked-item")
def link_lost_in_a_merge(folder):
    put(folder / layout.CATALOG, f"/{layout.FORMAT_FIELD}", 1)
    with edit(folder / COLLECTION) as collection:
        collection["links"] = [each for each in collection["links"] if "scene-0" not in each["href"]]


@MUTATIONS.trips("catalog.schema-url")
def moved_since_it_was_built(folder):
    put(folder / layout.CATALOG, f"/{layout.FORMAT_FIELD}", 1)
    (folder / "schemas/own/v1.0.0").mkdir(parents=True)
    (folder / "schemas/own/v1.0.0/schema.json").write_text("{}")
    put(folder / ITEM, "/stac_extensions", ["file:///elsewhere/schemas/own/v1.0.0/schema.json"])


@MUTATIONS.trips("catalog.cors")
def served_without_cors(folder):
    return {"cors": False}


@MUTATIONS.trips("catalog.range-requests")
def served_without_ranges(folder):
    return {"ranges": False}
