"""The tables of section 4.2 3), as far as schemas/pdsprj.xsd does not hold them. Paths start below `Project`."""

from jaxa_stac.products.morittai.spec.document import CAMERAS, IMAGES, SETTINGS, SYSTEMS

ROOT = "Project"
SYSTEM = "CoordinateSystem/System"
CAMERA, MODEL, IMAGE = "Cameras/Camera", "Models/Model", "Images/Image"
INDEX_FILE, IMAGE_FILE = "IndexMap/FileName", f"{IMAGE}/FileName"

FIXED_TEXTS = (
    ("ProjectType", "DigitalAerial", SETTINGS),
    ("CoordinateSystem/Units", "Meter", SYSTEMS),
    ("CoordinateSystem/Vertical", "GSIGEO2000", SYSTEMS),
)
FILE_VERSION = 2.0
CALIBRATION_TYPE = "RadialDistance"
ROTATION_NAMES = ("CameraRotation", "CameraRotatetion")
ROTATIONS = (0, 90, 180, 270)
TUPLES = (
    (f"{CAMERA}/PrinciplePoint", ("x", "y"), CAMERAS),
    (f"{CAMERA}/LensDistotion/CALValue", ("distance", "distortion"), CAMERAS),
    (f"{IMAGE}/ExteriorProjection", ("x", "y", "z"), IMAGES),
    (f"{IMAGE}/ExteriorAngles", ("ω", "φ", "κ"), IMAGES),
)
