from jaxa_stac.products.aw3d30.synth import SyntheticTile
from tests.damage import (
    ALONE,
    CONSTANT,
    COPIED,
    EXCHANGED,
    FLIPPED,
    FOREIGN,
    MIDDLE,
    MIRRORED,
    TAIL,
    TRANSPOSED,
    TURNED,
    WHOLE,
    ZEROED,
    DataFile,
    Matrix,
    Product,
    Text,
    Tiff,
    Unfound,
)
from tests.products.aw3d30.mutations import recount
from tests.products.aw3d30.tiles import COAST, INLAND

RASTERS = [
    DataFile("DSM", "*_DSM.tif", Tiff("int16"), sibling="MSK"),
    DataFile("MSK", "*_MSK.tif", Tiff("uint8"), sibling="STK"),
    DataFile("STK", "*_STK.tif", Tiff("uint8"), sibling="MSK"),
]
TEXTS = [
    DataFile("HDR", "*_HDR.txt", Text(), sibling="QAI"),
    DataFile("QAI", "*_QAI.txt", Text(), sibling="LST"),
    DataFile("LST", "*_LST.txt", Text(), sibling="HDR"),
]
OTHER = SyntheticTile("N080E097").write

NO_COAST = "Without a coast, only a neighbour in the run or the catalog shows which way round a DSM is."
SCRAMBLED = "A mask or a stack that keeps its counts is found only by its sea, its voids, or a turn that repairs it."
MASK_ALONE = (
    "Without the DSM and the QAI, only the shoreline can contradict a mask, and it may be the one that is wrong."
)
FEW_COUNTS = (
    "No real MSK has confirmed that its counts are the QAI's, so a difference under 2 % of the tile is a warning."
)
STACK_ALONE = "Any number of scenes may have covered a pixel, so nothing contradicts an STK by itself."
EVEN_STACK = "One value that is the QAI's mean contradicts only its deviation, which is that of the 5 m source."


def write_inland(folder):
    """Without voids, like the tiles of version 3 and later: they would give a turned DSM away."""
    draft = SyntheticTile(INLAND).draft()
    is_cloud = draft.pixels["msk"] == 1
    draft.pixels["dsm"][is_cloud], draft.pixels["msk"][is_cloud] = 900, 0x30
    recount(draft)
    return draft.write(folder)


MATRIX = Matrix(
    "AW3D30",
    [
        Product("Coastal", SyntheticTile(COAST).write, OTHER, [*RASTERS, *TEXTS]),
        Product("Inland", write_inland, OTHER, RASTERS),
    ],
    unfound=[
        Unfound(NO_COAST, ["Inland DSM"], TURNED),
        Unfound(NO_COAST, ["Inland MSK", "Inland STK"], [FLIPPED, MIRRORED], only=ALONE),
        Unfound(SCRAMBLED, ["Inland MSK", "Inland STK"], [TRANSPOSED]),
        Unfound(MASK_ALONE, ["Coastal MSK"], [*ZEROED, CONSTANT, TRANSPOSED], only=ALONE, warns=True),
        Unfound(MASK_ALONE, ["Coastal MSK", "Inland MSK"], [COPIED, EXCHANGED], only=ALONE, warns=True),
        Unfound(MASK_ALONE, ["Inland MSK"], [*ZEROED, CONSTANT], only=ALONE),
        Unfound(FEW_COUNTS, ["Inland MSK"], [MIDDLE, TAIL], only=WHOLE, warns=True),
        Unfound(FEW_COUNTS, ["Coastal QAI"], [FOREIGN], only=WHOLE, warns=True),
        Unfound("A QAI does not name its tile.", ["Coastal QAI"], [FOREIGN], only=ALONE),
        Unfound(STACK_ALONE, ["Coastal STK", "Inland STK"], [*ZEROED, CONSTANT, COPIED, EXCHANGED], only=ALONE),
        Unfound(STACK_ALONE, ["Coastal STK"], [TRANSPOSED], only=ALONE),
        Unfound(EVEN_STACK, ["Inland STK"], [CONSTANT], only=WHOLE, warns=True),
        Unfound("The order of the lines means nothing, so nothing is lost.", ["Coastal QAI", "Coastal LST"], [FLIPPED]),
    ],
    limits=[
        "A height that was changed to another plausible one passes, since the files hold no checksum.",
        "A turned DSM passes without its neighbours if it has only islets, or if the turn leaves its coast in place.",
        "Rows of zeros pass where less than a tenth of each row is land.",
        "The LST of a tile less than about 500 km away passes.",
    ],
)
