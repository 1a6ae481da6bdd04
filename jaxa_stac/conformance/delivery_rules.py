"""The rules that hold for every delivery, whatever its products: on its files, its contents and its waivers."""

from jaxa_stac.conformance.rules import ERROR, INFO, WARNING, Rule

ARCHIVE = Rule(
    "delivery.archive",
    ERROR,
    (),
    "An archive is whole, and is what its name says.",
    "Nothing in a damaged tar.gz is trusted, since its one checksum covers every member.",
    met_real_file=True,
)
LIMIT = Rule("delivery.limit", ERROR, (), "An input is within the configured limits.", met_real_file=True)
UNFINISHED = Rule(
    "delivery.unfinished",
    ERROR,
    (),
    "No product's download is unfinished.",
    "A file such as `N035E138.zip.part` or `.crdownload` is passed over once the finished file is beside it.",
)
COPY = Rule("delivery.copy", INFO, (), "A product's files are delivered once, under their own names.")
COPY_DIFFERS = Rule(
    "delivery.copy-differs",
    ERROR,
    (),
    "The copies of a file are equal byte for byte.",
    "A copy is a browser's ` (1)` file or folder, or an archive beside what it unpacks to.",
)
SAME_PIXELS = Rule(
    "delivery.same-pixels",
    ERROR,
    (),
    "No two products with different ids have the same pixels.",
    "Both fail, since nothing tells which one is the copy. Rasters that may well be equal, such as open sea, "
    "are not compared.",
)
DUPLICATE_ID = Rule(
    "catalog.duplicate-id",
    ERROR,
    (),
    "No two Collections have one id, and nor do two Items of a Collection.",
    "`validate` and `build` report it of the second of two different products that would make one Item.",
)

EXPECTED_PRODUCT = Rule(
    "expected.product", ERROR, (), "Each id in the expected contents is that of a delivered product."
)
EXPECTED_SHORE_TILE = Rule(
    "expected.shore-tile",
    WARNING,
    (),
    "Each tile of an expected box that may have land was delivered.",
    "The shoreline is too coarse to be sure of such a tile. With land beyond doubt, it is `expected.product`.",
)
EXPECTED_PERIOD = Rule(
    "expected.period",
    ERROR,
    (),
    "Products cover each time range in the expected contents without a gap.",
    "Each kind of product that reaches into the range must cover all of it, unless the range names one kind.",
)
EXPECTED_FILE = Rule("expected.file", ERROR, (), "Each file in the checksum list was delivered.")
EXPECTED_CHECKSUM = Rule("expected.checksum", ERROR, (), "Each file in the checksum list has its listed SHA-256.")

WAIVER_EXPIRED = Rule(
    "policy.waiver-expired",
    WARNING,
    (),
    "No waiver is past its expiry date.",
    "An expired waiver is not applied, so its findings gate again.",
)
WAIVER_UNUSED = Rule(
    "policy.waiver-unused",
    INFO,
    (),
    "Every waiver matches a finding.",
    "One config may serve many deliveries, so this does not gate unless its severity is raised.",
)

RULES = (
    ARCHIVE,
    LIMIT,
    UNFINISHED,
    COPY,
    COPY_DIFFERS,
    SAME_PIXELS,
    EXPECTED_PRODUCT,
    EXPECTED_SHORE_TILE,
    EXPECTED_PERIOD,
    EXPECTED_FILE,
    EXPECTED_CHECKSUM,
    WAIVER_EXPIRED,
    WAIVER_UNUSED,
)
"""`DUPLICATE_ID` is listed with the rules about catalogs, where `check` runs it too."""
