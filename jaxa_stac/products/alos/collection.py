"""What the three Collections say, and the assets that their Items have."""

from typing import Any

from pystac import MediaType

from jaxa_stac.products.alos.names import Naming
from jaxa_stac.products.alos.spec.sensors import AVNIR2, PALSAR, PRISM, WAVELENGTHS, Sensor
from jaxa_stac.products.common.orbit import MISSION
from jaxa_stac.stac.collections import JAXA_DATA_POLICY, CollectionText

_TITLES = {"pan": "Panchromatic", "blue": "Blue", "green": "Green", "red": "Red", "nir": "Near infrared"}
_UNCALIBRATED = "Values are uncalibrated digital numbers (DN), not radiance or reflectance, and 0 is no data."
_BACKSCATTER = (
    "Values are digital numbers (DN), and 0 is no data. "
    "Backscatter (sigma nought) in dB is 10 log10 of the mean of DN², plus the Item's `alos:calibration_factor`."
)
_DESCRIPTIONS = {
    PRISM: (
        "Panchromatic images at 2.5 m from PRISM on ALOS, 2006 to 2011, corrected and map-projected. "
        f"Each of the forward, nadir and backward views is a scene of its own. {_UNCALIBRATED}"
    ),
    AVNIR2: (
        "Blue, green, red and near-infrared images at 10 m from AVNIR-2 on ALOS, 2006 to 2011, "
        f"corrected and map-projected. {_UNCALIBRATED}"
    ),
    PALSAR: (
        "L-band radar amplitude images from PALSAR on ALOS, 2006 to 2011, multi-looked and map-projected, in one, "
        f"two or four polarisations. {_BACKSCATTER}"
    ),
}
_KEYWORDS = {PRISM: ("panchromatic", "stereo"), AVNIR2: ("multispectral",), PALSAR: ("SAR", "L-band")}
_SUMMARISED = {
    PRISM: ("eo:cloud_cover", "alos:view"),
    AVNIR2: ("eo:cloud_cover",),
    PALSAR: ("sar:instrument_mode", "sar:polarizations"),
}


def asset_definition(sensor: Sensor, part: str) -> dict[str, Any]:
    if part == "summary":
        return {"title": "Summary", "type": MediaType.TEXT.value, "roles": ["metadata"]}
    description = _BACKSCATTER if sensor is PALSAR else _UNCALIBRATED
    raster = {"description": description, "type": MediaType.GEOTIFF.value, "roles": ["data"]}
    if sensor is PALSAR:
        return {"title": f"{part.upper()} amplitude", **raster, "sar:polarizations": [part.upper()]}
    low, high = WAVELENGTHS[part]
    band = {
        "name": part,
        "common_name": part,
        "center_wavelength": round((low + high) / 2, 3),
        "full_width_half_max": round(high - low, 3),
    }
    return {"title": _TITLES[part], **raster, "eo:bands": [band]}


def collection_text(sensor: Sensor) -> CollectionText:
    return CollectionText(
        id=sensor.kind,
        title=f"ALOS {sensor.name} level {sensor.level}",
        description=_DESCRIPTIONS[sensor],
        keywords=("ALOS", sensor.name, *_KEYWORDS[sensor], "JAXA"),
        providers=({"name": "JAXA", "roles": ["producer", "processor", "licensor"], "url": "https://global.jaxa.jp/"},),
        licence_url=JAXA_DATA_POLICY,
        item_assets={part: asset_definition(sensor, part) for part in (*sensor.bands.values(), "summary")},
        summarised=("platform", "instruments", "gsd", "sat:orbit_state", *_SUMMARISED[sensor], "conformance:status"),
        bbox=(-180.0, -90.0, 180.0, 90.0),
        period=MISSION,
        subcatalogs=_subcatalogs,
    )


def _subcatalogs(item_id: str) -> tuple[str, ...]:
    """By path, then by orbit: one pass has a few hundred scenes at most."""
    if not (naming := Naming.parse(item_id)):
        raise ValueError(f"{item_id} is not the id of an ALOS scene")
    position = naming.position
    return (f"path-{position.path:03}", f"orbit-{position.orbit:05}") if position else ()
