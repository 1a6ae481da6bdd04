"""Files to facts."""

from collections.abc import Callable, Collection
from typing import TypeVar

from jaxa_stac.errors import FormatError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.grid import georeference
from jaxa_stac.products.alos.grouping import STRAY
from jaxa_stac.products.alos.names import Naming, listed_bands
from jaxa_stac.products.alos.pixels import scan_pixels
from jaxa_stac.products.alos.settings import Calibration
from jaxa_stac.products.alos.spec.sensors import BANDS, PALSAR, POLARISATIONS
from jaxa_stac.products.alos.summary import Summary, read_summary
from jaxa_stac.products.common.rasters import QUICK, read_raster
from jaxa_stac.products.family import Product, ReadOptions

S = TypeVar("S")
T = TypeVar("T")


def read_scene(product: Product, options: ReadOptions) -> Scene:
    files, naming = product.files, Naming.parse(product.id)
    assert naming
    damage: dict[str, str] = {}

    def read(part: str, parse: Callable[[S], T], source: S | None) -> T | None:
        try:
            return None if source is None else parse(source)
        except FormatError as error:
            damage[part] = str(error)
            return None

    summary = read("summary", read_summary, files.get("summary"))
    own_summary = summary if summary and _is_about(summary, naming) else None
    present = [band for band in naming.sensor.bands.values() if band in files]
    bands = _whole_set(naming, present, listed_bands(own_summary.file_names, naming) if own_summary else ())
    rasters = {band: raster for band in present if (raster := read(band, read_raster, files[band]))}

    absent = [part for part in (*bands, "summary") if part not in files]
    unavailable = {
        part: options.lacking(part, phrase("{name} is missing", name=naming.file_name(part))) for part in absent
    }
    unavailable |= {part: phrase("{name} cannot be read", name=files[part].name) for part in damage}
    if not own_summary:
        unavailable["own_summary"] = unavailable.get("summary", phrase("the summary is another product's"))
    if not rasters:
        lack = options.lacking(max(bands, key=options.requires, default=""), phrase("there is no raster"))
        unavailable["grid"] = phrase("no raster could be read") if present else lack

    readable = {} if options.quick else {band: raster for band, raster in rasters.items() if raster.is_readable}
    pixels = {band: found for band, raster in readable.items() if (found := read(band, scan_pixels, raster))}
    if not pixels:
        unavailable["pixels"] = (
            QUICK if options.quick else unavailable.get("grid", phrase("no raster's pixels could be read"))
        )

    # A raster with a misspelt band is reported as that, and not again as the band that it leaves missing.
    strays = sum(part.startswith(STRAY) for part in files)
    return Scene(
        unavailable=unavailable,
        inapplicable=frozenset(BANDS) - set(bands),
        document=naming.sensor.document,
        naming=naming,
        files=files,
        bands=bands,
        missing=tuple(filter(options.requires, absent[min(strays, len(bands) - len(present)) :])),
        damage=damage,
        rasters=rasters,
        georeferences={band: georeference(raster, naming, own_summary) for band, raster in rasters.items()},
        pixels=pixels,
        any_summary=summary,
        calibration=options.settings or Calibration(),
    )


def _is_about(summary: Summary, naming: Naming) -> bool:
    return all(stated in ("", named) for stated, named in zip(summary.ids, (naming.scene, naming.product), strict=True))


def _whole_set(naming: Naming, present: Collection[str], listed: Collection[str]) -> tuple[str, ...]:
    """For PALSAR, the smallest set of its mode that holds the files. Only the summary can tell that HV was lost."""
    if naming.sensor is not PALSAR:
        return tuple(naming.sensor.bands.values())
    sets = POLARISATIONS[naming.meaning("mode") or "calibration"]
    fitting = (each for known in ({*present, *listed}, set(present)) for each in sets if known <= set(each))
    return next(fitting, tuple(present))
