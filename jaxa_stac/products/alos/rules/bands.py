"""What the rules that run on each band share."""

import functools
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from jaxa_stac.conformance.rules import CannotCheck, Excused, Mismatch
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.common.rasters import Raster, rewriting_signs

BandCheck = Callable[[Scene, str], Iterator[Mismatch]]


def once_a_scene(check: BandCheck) -> BandCheck:
    """One program writes every band, so a fault that several have is one finding with a count."""

    @functools.wraps(check)
    def merged(scene: Scene, band: str) -> Iterator[Mismatch]:
        for mismatch in check(scene, band):
            alike = []
            for other, raster in scene.rasters.items():
                with suppress(CannotCheck):
                    if replace(mismatch, file=raster.name) in check(scene, other):
                        alike.append(other)
            if alike[0] == band:
                yield replace(mismatch, count=mismatch.count * len(alike))

    return merged


def original(scene: Scene, band: str) -> Raster:
    raster = scene.rasters[band]
    if rewriting_signs(raster.tiff):
        raise CannotCheck(Excused(phrase("{name} was rewritten by other software", name=raster.name)))
    return raster
