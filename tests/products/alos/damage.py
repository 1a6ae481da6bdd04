from tests.damage import (
    ALONE,
    COPIED,
    EXCHANGED,
    FLIPPED,
    FOREIGN,
    TURNED,
    WHOLE,
    DataFile,
    Matrix,
    Product,
    Text,
    Tiff,
    Unfound,
)
from tests.products.alos.scenes import AVNIR2, PALSAR, PRISM, drop_keys, scene

SUMMARY = DataFile("summary", "summary.txt", Text(), alone=False)


def product(name, kind, files, *, without="nothing", **recipe):
    def write(folder, **changes):
        draft = scene(kind, **recipe, **changes).draft()
        drop_keys(draft, without)
        draft.write(folder)

    return Product(name, write, lambda folder: write(folder, latitude=35.9, seed=1), files)


def bands(dtype, *labels):
    pairs = zip(labels, [*labels[1:], labels[0]], strict=True)
    return [DataFile(label, f"IMG-{label.removeprefix('band ')}-*", Tiff(dtype), sibling) for label, sibling in pairs]


IMAGE = DataFile("image", "IMG-*", Tiff("uint8"))
# As in the real PRISM summary, these have no swath.
PRODUCTS = [
    product("geo-coded PRISM", PRISM, [IMAGE, SUMMARY], without="Img_Image"),
    product("geo-referenced PRISM", PRISM, [IMAGE], without="Img_Image", rotation=-12),
    product("AVNIR-2", AVNIR2, [*bands("uint8", "band 01", "band 02", "band 03", "band 04"), SUMMARY]),
    product("PALSAR", PALSAR, [*bands("uint16", "HH", "HV"), SUMMARY]),
]

CAMERA_BANDS = [f"AVNIR-2 band 0{number}" for number in range(1, 5)]
RADAR_BANDS = ["PALSAR HH", "PALSAR HV"]

MATRIX = Matrix(
    "ALOS",
    PRODUCTS,
    unfound=[
        Unfound(
            "A GeoTIFF names neither its scene nor its band, and alone it has nothing to be compared with. "
            "It fails only if it lies more than 1,500 km from the orbit and frame in its name.",
            ["geo-coded PRISM image", "geo-referenced PRISM image", *CAMERA_BANDS, *RADAR_BANDS],
            [FOREIGN],
            only=ALONE,
        ),
        Unfound(
            "One band by itself looks like any other.", [*CAMERA_BANDS, *RADAR_BANDS], [COPIED, EXCHANGED], only=ALONE
        ),
        Unfound(
            "The values are uncalibrated, so any band may be the brightest.", CAMERA_BANDS, [EXCHANGED], only=WHOLE
        ),
        Unfound(
            "The swath fills the raster, so its outline is the same either way, and PRISM has no second band.",
            ["geo-referenced PRISM image"],
            TURNED,
        ),
        Unfound(
            "Nothing is lost: the order of a summary's lines has no meaning.",
            ["geo-coded PRISM summary", "AVNIR-2 summary", "PALSAR summary"],
            [FLIPPED],
        ),
    ],
    limits=[
        "A scene whose bands are all turned by 180°, since a swath has the same outline that way round. The same goes "
        "for a geo-referenced scene whose bands are all flipped, and for a flipped scene beyond 55° of latitude that "
        "has no swath in its summary.",
        "Another scene's pixels inside a raster whose tags are right, unless that scene is in the same run.",
        "Up to a fifth of the rows lost from the top or bottom of a geo-referenced scene that has no swath in its "
        "summary. From a twentieth it gives a warning.",
        "A dual-polarisation scene that has lost its HV or VH, if the summary lists no files. It is taken for a scene "
        "of one polarisation.",
        "HH exchanged with VV, or HV with VH.",
    ],
)
