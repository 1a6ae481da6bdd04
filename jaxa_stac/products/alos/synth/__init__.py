"""Synthetic scenes that conform."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal

from jaxa_stac.products.alos.spec.sensors import AVNIR2, PALSAR, PRISM
from jaxa_stac.products.alos.spec.tiff import Edition
from jaxa_stac.products.alos.synth.recipe import SyntheticScene
from jaxa_stac.products.common.packing import Packing, write_packed

__all__ = ["GENERATORS", "SyntheticScene"]

_USUAL = SyntheticScene()
Latitude = Annotated[float, "Of the scene's centre. Its sign sets the hemisphere."]
Longitude = Annotated[float, "Of the scene's centre."]
OpticalProjection = Annotated[Literal["UTM", "PS"], "The map projection."]
Rotation = Annotated[float, "Of the raster on the map, in degrees anticlockwise. Up to 5 it is named geo-coded."]
Width = Annotated[int, "In pixels."]
Height = Annotated[int, "In lines."]
Spacing = Annotated[float, "Of the pixels, in metres."]
Orbit = Annotated[int | None, "Sets the date. If this orbit does not pass the place, the nearest that does is taken."]
DocumentEdition = Annotated[Edition, "Of the format document."]
Seed = Annotated[int, "Another seed gives other scenery on another date."]
Archive = Annotated[Packing, "Pack the scene."]


def generate_prism(
    output: Path,
    *,
    view: Annotated[Literal["nadir", "forward", "backward", "nadir-wide"], "The telescope."] = "nadir",
    latitude: Latitude = _USUAL.latitude,
    longitude: Longitude = _USUAL.longitude,
    projection: OpticalProjection = "UTM",
    rotation: Rotation = 0.0,
    width: Width = _USUAL.width,
    height: Height = _USUAL.height,
    spacing: Spacing = PRISM.spacing,
    orbit: Orbit = None,
    edition: DocumentEdition = "A",
    seed: Seed = 0,
    archive: Archive = "none",
) -> Path:
    """An ALOS PRISM scene of level 1B2."""
    place = (latitude, longitude, projection, rotation, width, height, spacing)
    scene = SyntheticScene(PRISM.kind, *place, view=view, orbit=orbit, edition=edition, seed=seed)
    return write_packed(scene.write, output, archive)


def generate_avnir2(
    output: Path,
    *,
    latitude: Latitude = _USUAL.latitude,
    longitude: Longitude = _USUAL.longitude,
    projection: OpticalProjection = "UTM",
    rotation: Rotation = 0.0,
    width: Width = _USUAL.width,
    height: Height = _USUAL.height,
    spacing: Spacing = AVNIR2.spacing,
    orbit: Orbit = None,
    edition: DocumentEdition = "A",
    seed: Seed = 0,
    archive: Archive = "none",
) -> Path:
    """An ALOS AVNIR-2 scene of level 1B2."""
    place = (latitude, longitude, projection, rotation, width, height, spacing)
    scene = SyntheticScene(AVNIR2.kind, *place, orbit=orbit, edition=edition, seed=seed)
    return write_packed(scene.write, output, archive)


def generate_palsar(
    output: Path,
    *,
    polarisations: Annotated[str, "HH, VV, HH+HV, VV+VH or HH+HV+VH+VV."] = _USUAL.polarisations,
    mode: Annotated[
        Literal["fine", "scansar", "direct-downlink", "polarimetry", "calibration"] | None,
        "By default polarimetry for four polarisations, else fine.",
    ] = None,
    latitude: Latitude = _USUAL.latitude,
    longitude: Longitude = _USUAL.longitude,
    projection: Annotated[Literal["UTM", "PS", "MER", "LCC"], "The map projection."] = "UTM",
    rotation: Rotation = 0.0,
    width: Width = _USUAL.width,
    height: Height = _USUAL.height,
    spacing: Spacing = PALSAR.spacing,
    orbit: Orbit = None,
    edition: DocumentEdition = "A",
    seed: Seed = 0,
    archive: Archive = "none",
) -> Path:
    """An ALOS PALSAR scene of level 1.5."""
    place = (latitude, longitude, projection, rotation, width, height, spacing)
    scene = SyntheticScene(
        PALSAR.kind, *place, polarisations=polarisations, mode=mode, orbit=orbit, edition=edition, seed=seed
    )
    return write_packed(scene.write, output, archive)


GENERATORS: dict[str, Callable[..., Path]] = {
    PRISM.kind: generate_prism,
    AVNIR2.kind: generate_avnir2,
    PALSAR.kind: generate_palsar,
}
