"""Where a project's photos were taken, as far as its zone, its positions and the terrain files agree."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from jaxa_stac.products.morittai.project import Project
from jaxa_stac.products.morittai.spec.mesh import Mesh
from jaxa_stac.products.morittai.spec.zones import ZONES, Box, Zone, is_in_degrees


@dataclass(frozen=True)
class Position:
    """Where a photo was taken."""

    element: Element
    metres: tuple[float, float]
    """Easting and northing."""
    degrees: tuple[float, float] | None
    """None if the numbers cannot be metres in the zone."""
    mesh: Mesh | None


@dataclass(frozen=True)
class Survey:
    """What the other files of a delivery are compared with."""

    project: str
    """The project's file name."""
    zone: Zone
    """The stated one, unless the terrain shows that it is another."""
    areas: tuple[Box, ...]
    """The box of the photos: two if nothing tells which axis is which, and none if the positions are in doubt."""

    def distance_to(self, box: Box) -> float | None:
        """In metres, along the axis on which they are further apart."""
        west, south, east, north = box
        gaps = (max(0, west - a[2], a[0] - east, south - a[3], a[1] - north) for a in self.areas)
        return min(gaps, default=None)


def locate_photos(project: Project, meshes: Collection[Mesh | None]) -> tuple[Survey | None, list[Position]]:
    """x is east, unless more photos are over the terrain with x north, as Japanese surveyors have it."""
    if not (zone := project.zone):
        return None, []
    written = list(project.positions())
    as_written, swapped = written, [(element, y, x) for element, x, y in written]
    are_degrees = all(is_in_degrees(x, y) or is_in_degrees(y, x) for _, x, y in written)

    def covered(positions: Sequence[Position]) -> int:
        return sum(each.mesh is not None and each.mesh in meshes for each in positions)

    def readings(zone: Zone) -> list[list[Position]]:
        return [[_position(zone, *each, are_degrees) for each in axes] for axes in (as_written, swapped)]

    stated = readings(zone)
    if not any(meshes):
        return Survey(project.name, zone, tuple(box for each in stated for box in _box(each))), stated[0]
    if covered(best := max(stated, key=covered)):
        return Survey(project.name, zone, _box(best)), best
    for other in ZONES:
        if 2 * covered(positions := max(readings(other), key=covered)) > len(written):
            return Survey(project.name, other, _box(positions)), positions
    return Survey(project.name, zone, ()), best


def _position(zone: Zone, element: Element, x: float, y: float, are_degrees: bool) -> Position:
    degrees = zone.to_degrees(x, y) if not are_degrees else None
    return Position(element, (x, y), degrees, Mesh.at(*degrees) if degrees else None)


def _box(positions: Sequence[Position]) -> tuple[Box, ...]:
    xs, ys = ([each.metres[axis] for each in positions if each.degrees] for axis in (0, 1))
    return ((min(xs), min(ys), max(xs), max(ys)),) if xs else ()
