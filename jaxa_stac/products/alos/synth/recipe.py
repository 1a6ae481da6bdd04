"""From a sensor and a place to a scene's ids and grid."""

import math
from dataclasses import dataclass
from pathlib import Path

from jaxa_stac.products.alos.grid import Grid
from jaxa_stac.products.alos.names import Naming
from jaxa_stac.products.alos.projection import Crs
from jaxa_stac.products.alos.spec.sensors import PALSAR, POLARISATIONS, SENSORS, Letters, Sensor
from jaxa_stac.products.alos.spec.tiff import Edition
from jaxa_stac.products.alos.synth.draft import Draft, draft_scene
from jaxa_stac.products.common.orbit import CYCLE, FRAMES, LAST_ORBIT, Position

LATITUDES = {"UTM": (0, 84), "PS": (30, 90), "MER": (0, 75), "LCC": (10, 75)}
"""How far from the equator each projection is used."""
# Swaths, clockwise from the left top, as shares of the raster. A geo-coded raster is drawn around its slanting swath.
_SOUTHWARD = ((0.16, 0.0), (1.0, 0.16), (0.84, 1.0), (0.0, 0.84))
_NORTHWARD = ((0.0, 0.16), (0.84, 0.0), (1.0, 0.84), (0.16, 1.0))
_SKEWED = ((0.05, 0.0), (1.0, 0.0), (0.95, 1.0), (0.0, 1.0))
_INCLINATION = math.radians(98.16)
_MOST_TURNED_WHEN_GEOCODED = 5
_IN_SIGHT = 1000  # km; the poles lie 910 from the track
_LONGEST_SIDE = 500_000  # metres, more than ScanSAR's


@dataclass(frozen=True)
class SyntheticScene:
    """The parameters of a scene. The same ones always write the same bytes."""

    kind: str = PALSAR.kind
    latitude: float = 35.36
    longitude: float = 138.73
    projection: str = "UTM"
    rotation: float = 0.0
    """Degrees, anticlockwise on the map."""
    width: int = 320
    height: int = 280
    spacing: float | None = None
    view: str = "nadir"
    polarisations: str = "HH+HV"
    mode: str | None = None
    orbit: int | None = None
    edition: Edition = "A"
    seed: int = 0

    def write(self, parent: Path) -> Path:
        """Write the files into a new folder under `parent`, and return that folder."""
        return self.draft().write(parent)

    def draft(self) -> Draft:
        if self.seed < 0:
            raise ValueError("the seed is not negative")
        if self.edition == "2014" and self.projection != "UTM":
            raise ValueError("the edition of 2014 is known only for UTM")
        shares = _SKEWED if not self._is_geocoded else _NORTHWARD if self._sensor is PALSAR else _SOUTHWARD
        swath = [(across * self.width, down * self.height) for across, down in shares]
        _letter("projection", self._sensor.product_id["projection"], self.projection)
        grid = self._grid()
        return draft_scene(self._naming(), self._bands, grid, swath, self.edition, self.seed)

    @property
    def _sensor(self) -> Sensor:
        sensors = {sensor.kind: sensor for sensor in SENSORS}
        if self.kind not in sensors:
            raise ValueError(f"the kind is one of {', '.join(sensors)}, not {self.kind}")
        return sensors[self.kind]

    @property
    def _is_geocoded(self) -> bool:
        return abs(self.rotation) <= _MOST_TURNED_WHEN_GEOCODED

    @property
    def _bands(self) -> tuple[str, ...]:
        if self._sensor is PALSAR:
            return tuple(sorted(self.polarisations.lower().replace(",", "+").split("+")))
        return tuple(self._sensor.bands.values())

    def _naming(self) -> Naming:
        sensor, position = self._sensor, self._position()
        mode = self.mode or (
            "observation" if sensor is not PALSAR else "polarimetry" if len(self._bands) == 4 else "fine"
        )
        meanings = {
            "mode": mode,
            "level": sensor.level,
            "option": "geo-coded" if self._is_geocoded else "" if sensor is PALSAR else "geo-referenced",
            "projection": self.projection,
            "view": self.view,
            "node": "ascending",
        }
        letters = {part: _letter(part, allowed, meanings[part]) for part, allowed in sensor.product_id.items()}
        variant = letters.get("view", "A")
        if sensor is PALSAR:
            variant = "S" if mode == "scansar" else "P"
            if self._bands not in POLARISATIONS[mode]:
                sets = ", ".join("+".join(each).upper() for each in POLARISATIONS[mode])
                raise ValueError(f"{self.polarisations} is not one of the {mode} mode's polarisations: {sets}")
        return Naming(f"AL{sensor.code}{variant}{position.orbit:05}{position.frame:04}", "".join(letters.values()))

    def _position(self) -> Position:
        """Cameras look on the way south at 10:30 local time, and the radar on the way north at night."""
        reach = max(-1.0, min(1.0, math.sin(math.radians(self.latitude)) / math.sin(_INCLINATION)))
        northward = 5 * round(math.asin(reach) / math.tau * FRAMES / 5)
        frame, hour = (northward % FRAMES, 22.5) if self._sensor is PALSAR else (FRAMES // 2 - northward, 10.5)
        if self.orbit is not None:
            if not 1 <= self.orbit <= LAST_ORBIT:
                raise ValueError(f"the orbit is from 1 to {LAST_ORBIT}, not {self.orbit}")
            return self._nearest_pass(self.orbit, frame)

        def hours_off(position: Position) -> float:
            return abs((position.time.timestamp() / 3600 + self.longitude / 15 - hour + 12) % 24 - 12)

        first = CYCLE * (4 + (self.seed + 14) % 36)
        in_season = min((Position(orbit, frame) for orbit in range(first, first + CYCLE)), key=hours_off)
        return self._nearest_pass(in_season.orbit, frame)

    def _nearest_pass(self, orbit: int, frame: int) -> Position:
        """That orbit if it comes within sight of the place, else the nearest in time that does."""
        positions = (Position(orbit + step * sign, frame) for step in range(CYCLE) for sign in (1, -1))
        place = (self.longitude, self.latitude)
        return next(each for each in positions if each.is_flown and each.kilometres_from(*place) <= _IN_SIGHT)

    def _grid(self) -> Grid:
        nearest, furthest = LATITUDES[self.projection]
        if not nearest <= abs(self.latitude) <= furthest or not abs(self.longitude) <= 180:
            raise ValueError(
                f"{self.projection} needs a latitude from ±{nearest}° to ±{furthest}°, and a longitude within ±180°"
            )
        spacing = self._sensor.spacing if self.spacing is None else self.spacing
        if min(self.width, self.height) < 8 or not 1 <= spacing <= _LONGEST_SIDE / max(self.width, self.height):
            raise ValueError("a scene has sides from 8 pixels to 500 km, and a spacing of at least 1 m")
        if not math.isfinite(self.rotation):
            raise ValueError("the rotation is a number of degrees")
        crs = self._crs()
        x, y = crs.to_map(self.longitude, self.latitude)
        # Rounded, so that the bytes do not depend on a platform's last digit.
        cos, sin = (round(spacing * each(math.radians(self.rotation)), 9) + 0.0 for each in (math.cos, math.sin))
        left = round(x - (cos * self.width + sin * self.height) / 2, 2)
        top = round(y - (sin * self.width - cos * self.height) / 2, 2)
        return Grid(self.width, self.height, (cos, sin, left, sin, 0.0 - cos, top), crs)

    def _crs(self) -> Crs:
        longitude, latitude = float(self.longitude), float(self.latitude)
        return {
            "UTM": Crs.utm(min(60, int((longitude + 180) // 6) + 1), south=latitude < 0),
            "PS": Crs("PS", longitude, math.copysign(90, latitude)),
            "MER": Crs("MER", longitude),
            "LCC": Crs("LCC", longitude, latitude, (round(latitude) + 3.0, round(latitude) - 3.0)),
        }[self.projection]


def _letter(part: str, allowed: Letters, meaning: str) -> str:
    for letter, each in allowed.items():
        if each == meaning:
            return letter
    raise ValueError(f"the {part} is one of {', '.join(allowed.values())}, not {meaning}")
