"""The HDR record: table 3 of the 4.1 document, table 2 of the 2.1 document. The offsets are the same."""

from dataclasses import dataclass

from jaxa_stac.formats.fixed_width import Field, Value
from jaxa_stac.products.aw3d30.spec.documents import Version
from jaxa_stac.products.aw3d30.spec.grid import HEIGHT, Zone

LENGTH = 1108


@dataclass(frozen=True)
class HeaderField(Field):
    allowed: tuple[Value, ...] = ()
    legacy: tuple[Value, ...] = ()
    """Allowed in versions 1 and 2, where that differs."""
    limits: tuple[int, int] | None = None
    blank: bool = False

    def allowed_in(self, version: Version) -> tuple[Value, ...]:
        return self.legacy if version.is_legacy and self.legacy else self.allowed


FIELDS = (
    HeaderField(1, "tile id", 1, "A16"),
    HeaderField(2, "product id", 17, "A16", allowed=("ALPSMLC30",), legacy=("ALPSMLA05", "ALPSMLA30")),
    HeaderField(3, "product type", 33, "A16", allowed=("PSM-DSM",)),
    HeaderField(4, "mesh code", 49, "A16"),
    HeaderField(5, "satellite", 65, "A8", allowed=("ALOS",)),
    HeaderField(6, "sensor", 73, "A8", allowed=("PSM",)),
    HeaderField(7, "grid type", 81, "A8", allowed=("LTLN",)),
    HeaderField(8, "DSM version", 89, "A4", allowed=("C",), legacy=("A",)),
    HeaderField(9, "grid spacing", 93, "A8", allowed=("1.00",)),
    HeaderField(10, "spare", 101, "A28", blank=True),
    HeaderField(11, "upper-left line", 129, "F8.1"),
    HeaderField(12, "upper-left pixel", 137, "F8.1"),
    HeaderField(13, "upper-right line", 145, "F8.1"),
    HeaderField(14, "upper-right pixel", 153, "F8.1"),
    HeaderField(15, "lower-left line", 161, "F8.1"),
    HeaderField(16, "lower-left pixel", 169, "F8.1"),
    HeaderField(17, "lower-right line", 177, "F8.1"),
    HeaderField(18, "lower-right pixel", 185, "F8.1"),
    HeaderField(19, "upper-left latitude", 193, "F16.7", limits=(-90, 90)),
    HeaderField(20, "upper-left longitude", 209, "F16.7", limits=(-180, 180)),
    HeaderField(21, "upper-right latitude", 225, "F16.7", limits=(-90, 90)),
    HeaderField(22, "upper-right longitude", 241, "F16.7", limits=(-180, 180)),
    HeaderField(23, "lower-left latitude", 257, "F16.7", limits=(-90, 90)),
    HeaderField(24, "lower-left longitude", 273, "F16.7", limits=(-180, 180)),
    HeaderField(25, "lower-right latitude", 289, "F16.7", limits=(-90, 90)),
    HeaderField(26, "lower-right longitude", 305, "F16.7", limits=(-180, 180)),
    HeaderField(27, "upper-left map X", 321, "F16.7", blank=True),
    HeaderField(28, "upper-left map Y", 337, "F16.7", blank=True),
    HeaderField(29, "upper-right map X", 353, "F16.7", blank=True),
    HeaderField(30, "upper-right map Y", 369, "F16.7", blank=True),
    HeaderField(31, "lower-left map X", 385, "F16.7", blank=True),
    HeaderField(32, "lower-left map Y", 401, "F16.7", blank=True),
    HeaderField(33, "lower-right map X", 417, "F16.7", blank=True),
    HeaderField(34, "lower-right map Y", 433, "F16.7", blank=True),
    HeaderField(35, "spare", 449, "A16", blank=True),
    HeaderField(36, "projection", 465, "A8", allowed=("LTLN",)),
    HeaderField(37, "PS origin latitude", 473, "F16.7", blank=True),
    HeaderField(38, "PS origin longitude", 489, "F16.7", blank=True),
    HeaderField(39, "PS reference latitude", 505, "F16.7", blank=True),
    HeaderField(40, "PS reference longitude", 521, "F16.7", blank=True),
    HeaderField(41, "hemisphere", 537, "A4", allowed=("N", "S")),
    HeaderField(42, "UTM zone", 541, "I4", blank=True),
    HeaderField(43, "angle to true north", 545, "F16.7", blank=True),
    HeaderField(44, "spare", 561, "A32", blank=True),
    HeaderField(45, "reference frame", 593, "A16", allowed=("ITRF97",)),
    HeaderField(46, "ellipsoid", 609, "A16", allowed=("GRS80",)),
    HeaderField(47, "semi-major axis", 625, "F16.7", allowed=(6378.137,)),
    HeaderField(48, "semi-minor axis", 641, "F16.7", allowed=(6356.7523141,)),
    HeaderField(49, "inverse flattening", 657, "F16.7", allowed=(298.2572221,)),
    HeaderField(50, "spare", 673, "A48", blank=True),
    HeaderField(51, "grid name", 721, "A8", allowed=("LTLN",)),
    HeaderField(52, "DSM type", 729, "A4", allowed=("C",), legacy=("A",)),
    HeaderField(53, "line spacing", 733, "A8", allowed=("1.00",)),
    HeaderField(54, "pixel spacing", 741, "A8"),
    HeaderField(55, "height resolution", 749, "I8", allowed=(1,)),
    HeaderField(56, "height type", 757, "A4", allowed=("O",), legacy=("O", "E")),
    HeaderField(57, "geoid", 761, "A16"),
    HeaderField(58, "spare", 777, "A8", blank=True),
    HeaderField(59, "valid rate", 785, "I4", limits=(0, 100)),
    HeaderField(60, "cloud and snow rate", 789, "I4", limits=(0, 100)),
    HeaderField(61, "inland water rate", 793, "I4", limits=(0, 100)),
    HeaderField(62, "sea rate", 797, "I4", limits=(0, 100)),
    HeaderField(63, "quality grade", 801, "A4", allowed=("G", "F", "P")),
    HeaderField(64, "spare", 805, "A44", blank=True),
    HeaderField(65, "header length", 849, "I8", allowed=(1108,)),
    HeaderField(66, "pixels per line", 857, "I8"),
    HeaderField(67, "lines", 865, "I8"),
    HeaderField(68, "byte order", 873, "A8", allowed=("LSB",), legacy=("LSB", "MSB")),
    HeaderField(69, "DSM bits per pixel", 881, "I4", allowed=(16,)),
    HeaderField(70, "DSM pixels per datum", 885, "I4", allowed=(1,)),
    HeaderField(71, "DSM bytes per datum", 889, "I4", allowed=(2,)),
    HeaderField(72, "DSM first bit", 893, "I4", allowed=(0,)),
    HeaderField(73, "DSM last bit", 897, "I4", allowed=(15,)),
    HeaderField(74, "DSM files", 901, "I4", allowed=(1,)),
    HeaderField(75, "spare", 905, "A8", blank=True),
    HeaderField(76, "mask bits per pixel", 913, "I4", allowed=(8,)),
    HeaderField(77, "mask pixels per datum", 917, "I4", allowed=(1,)),
    HeaderField(78, "mask bytes per datum", 921, "I4", allowed=(1,)),
    HeaderField(79, "mask first bit", 925, "I4", allowed=(0,)),
    HeaderField(80, "mask last bit", 929, "I4", allowed=(7,)),
    HeaderField(81, "mask files", 933, "I4", allowed=(1,)),
    HeaderField(82, "spare", 937, "A40", blank=True),
    HeaderField(83, "processing date", 977, "A16"),
    HeaderField(84, "processing time", 993, "A16"),
    HeaderField(85, "country", 1009, "A16", allowed=("JAPAN",)),
    HeaderField(86, "agency", 1025, "A16", allowed=("JAXA",)),
    HeaderField(87, "facility", 1041, "A16", allowed=("EORC-AGAP",)),
    HeaderField(88, "software version", 1057, "A24"),
    HeaderField(89, "document version", 1081, "A4"),
    HeaderField(90, "spare", 1085, "A20", blank=True),
    HeaderField(91, "spare", 1105, "I4", blank=True),
)
FIELD = {field.number: field for field in FIELDS}

TILE_IDS = (FIELD[1], FIELD[4])
CORNERS = FIELDS[18:26]
RATES = FIELDS[58:62]
HEMISPHERE, HEIGHT_TYPE, GEOID, GRADE = FIELD[41], FIELD[56], FIELD[57], FIELD[63]
DATE, TIME, SOFTWARE, DOCUMENT = FIELD[83], FIELD[84], FIELD[88], FIELD[89]

GEOIDS = {"NGA-EGM96": "EGM96", "GSI-2000": "GSI-2000"}
SOFTWARE_WITHOUT_DOCUMENT = "002-000-20120330"


def grid_values(zone: Zone) -> dict[HeaderField, Value]:
    """The fields that follow from the size of the grid. A pixel's centre is a whole number."""
    bottom, right = HEIGHT + 0.5, zone.width + 0.5
    corners = (0.5, 0.5, 0.5, right, bottom, 0.5, bottom, right)
    return {
        **dict(zip(FIELDS[10:18], corners, strict=True)),
        FIELD[54]: f"{zone.arc_seconds:.2f}",
        FIELD[66]: zone.width,
        FIELD[67]: HEIGHT,
    }


def grade(valid_percent: float) -> str:
    return "G" if valid_percent >= 81 else "F" if valid_percent >= 51 else "P"
