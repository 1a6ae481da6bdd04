"""Scene ids, product ids and file names."""

import re
from dataclasses import dataclass

from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.alos.spec.sensors import SENSORS, Sensor
from jaxa_stac.products.common.orbit import Position

_BY_CODE = {sensor.code: sensor for sensor in SENSORS}
_SCENE = rf"AL(?:{'|'.join(_BY_CODE)})[A-Z0-9]{{7,13}}"
# Looser than the document, so that a misspelt id is a finding and not an unknown file.
_IDS = rf"(?P<scene>{_SCENE})[-_](?P<product>[A-Z0-9._]{{5,9}})"
_FLAGS = re.IGNORECASE | re.ASCII
_IMAGE = re.compile(rf"IMG-(?:(?P<label>[A-Z0-9]{{1,3}})-)?{_IDS}(?P<suffix>\.tiff?)?", _FLAGS)
_NAMED_SUMMARY = re.compile(rf"{_IDS}\.txt", _FLAGS)
_ARCHIVE = re.compile(rf"{_IDS}\.(zip|tar|tar\.gz|tgz)", _FLAGS)
_ANY_SUMMARY = re.compile(r"(.*[-_. ])?(summary([-_. (0-9].*)?\.txt|workreport([-_. (0-9].*)?)", _FLAGS)
_MENTION = re.compile(rf"(?P<scene>{_SCENE})[-_](?P<product>[A-Z](?:[0-9][.AB][0-9_]|ORI)[A-Z_]{{0,4}})", _FLAGS)
_LATER_SATELLITE = re.compile(r"ALOS([24])[0-9]{6}", _FLAGS)
_REWORKED = {
    phrase("ASF's terrain-corrected PALSAR, whose DEM is not from ALOS"): re.compile(
        r"AP_\d{5}_\w{3}_F\d{4}_RT[12].*", _FLAGS
    ),
    phrase("ESA's level 1C"): re.compile(r"AL0?1_([A-Z]{4}_)?(AV2|PSM)_[A-Z0-9]{3}_1C_.*", _FLAGS),
    phrase("a clip of AW3D30 by OpenTopography, not a tile"): re.compile(r"(output|rasters)_AW3D30.*", _FLAGS),
    phrase("OpenTopography's AW3D30 tile with ellipsoidal heights"): re.compile(
        r"ALPSMLC30_.*_DSM_wgs84\.tiff?", _FLAGS
    ),
}
_CEOS = re.compile(r"(VOL|LED|IMG|TRL|SUP|NUL)-.*", _FLAGS)


@dataclass(frozen=True)
class Naming:
    """The two ids that the files of a product share, in capitals."""

    scene: str
    product: str

    def __str__(self) -> str:
        return f"{self.scene}-{self.product}"

    @classmethod
    def parse(cls, text: str) -> "Naming | None":
        return _naming(re.fullmatch(_IDS, text, _FLAGS))

    @property
    def sensor(self) -> Sensor:
        return _BY_CODE[self.scene[2:5]]

    @property
    def variant(self) -> str | None:
        return self.sensor.variants.get(self.scene[5])

    @property
    def position(self) -> Position | None:
        digits = self.scene[6:]
        return Position(int(digits[:5]), int(digits[5:])) if len(digits) == 9 and digits.isdigit() else None

    @property
    def level(self) -> str:
        return self.product[1:4]

    @property
    def letters(self) -> dict[str, str]:
        """The product id cut into its parts. Empty if it has the wrong length."""
        parts, at = {}, 0
        for name, allowed in self.sensor.product_id.items():
            length = len(next(iter(allowed)))
            parts[name], at = self.product[at : at + length], at + length
        return parts if at == len(self.product) else {}

    def meaning(self, part: str) -> str | None:
        """Of one part of the product id, if the sensor has that part and it is spelt right."""
        return self.sensor.product_id.get(part, {}).get(self.letters.get(part, ""))

    @property
    def options(self) -> list[str]:
        return (self.meaning("option") or "").split()

    def file_name(self, part: str) -> str:
        if part == "summary":
            return "summary.txt"
        return "-".join(filter(None, ("IMG", self.sensor.label(part), f"{self}.tif")))


def _naming(match: re.Match[str] | None) -> Naming | None:
    return Naming(match["scene"].upper(), match["product"].upper()) if match else None


def parse_image_name(name: str) -> tuple[Naming, str] | None:
    """The ids and the band's label of a GeoTIFF of the level that the document describes."""
    match = _IMAGE.fullmatch(name)
    naming = _naming(match)
    if not match or not naming or not match["suffix"] or naming.level in naming.sensor.other_levels:
        return None
    return naming, (match["label"] or "").upper()


def listed_bands(names: list[str], naming: Naming) -> list[str]:
    """The bands of this product among file names, be they GeoTIFF's or CEOS's."""
    matches = (_IMAGE.fullmatch(name) for name in names)
    labels = {(match["label"] or "").upper() for match in matches if match and _naming(match) == naming}
    return [band for label, band in naming.sensor.bands.items() if label in labels]


def archive_owner(name: str) -> Naming | None:
    naming = _naming(_ARCHIVE.fullmatch(name))
    return naming if naming and naming.letters and naming.level == naming.sensor.level else None


def is_summary(name: str) -> bool:
    """By its name alone, whatever it holds."""
    is_renamed = bool(_ANY_SUMMARY.fullmatch(name) and re.search(_SCENE, name, _FLAGS))
    return is_renamed or name.lower() in ("summary.txt", "workreport") or bool(_NAMED_SUMMARY.fullmatch(name))


def may_be_summary(name: str) -> bool:
    """As people rename one to keep it beside another: `summary_2.txt`. Only its text can tell."""
    return bool(_ANY_SUMMARY.fullmatch(name))


def mentioned(name: str) -> Naming | None:
    """The product whose ids stand anywhere in a name."""
    return _naming(_MENTION.search(name))


def reworked_product(name: str) -> str | None:
    """What a name belongs to, if that is ALOS data which another distributor has processed."""
    return next((product for product, pattern in _REWORKED.items() if pattern.fullmatch(name)), None)


def other_product(name: str) -> str | None:
    """What a name belongs to, if that is an ALOS product which the document does not describe."""
    if satellite := _LATER_SATELLITE.search(name):
        return phrase("an ALOS-{satellite} product", satellite=satellite[1])
    if not (naming := mentioned(name)):
        return None
    sensor = naming.sensor
    if naming.level == "ORI":
        return phrase("an orthorectified {name} product", name=sensor.name)
    words = {"sensor": sensor.name, "level": naming.level.rstrip("_")}
    if sensor.name[0] == "A":
        product = phrase("an {sensor} level {level} product", **words)
    else:
        product = phrase("a {sensor} level {level} product", **words)
    if _CEOS.fullmatch(name) and name.upper().endswith(naming.product):
        return phrase("{product} in CEOS format", product=product)
    return product if naming.level != sensor.level else None
