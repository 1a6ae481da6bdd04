"""Synthetic tiles that conform."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from jaxa_stac.products.aw3d30.names import Naming
from jaxa_stac.products.aw3d30.spec.documents import RELEASES, Version
from jaxa_stac.products.aw3d30.spec.grid import TileId
from jaxa_stac.products.aw3d30.synth.draft import Draft, draft_tile
from jaxa_stac.products.common.packing import Packing, write_packed


@dataclass(frozen=True)
class SyntheticTile:
    """A recipe for a tile. The same recipe always writes the same bytes."""

    tile: str = "N035E138"
    version: str = "4.1"
    median: bool = False
    seed: int = 0

    def write(self, parent: Path) -> Path:
        """Write the files into a new folder under `parent`, and return that folder."""
        return self.draft().write(parent)

    def draft(self) -> Draft:
        tile_id, version = TileId.parse(self.tile), Version.parse(self.version)
        if tile_id is None:
            raise ValueError(f"{self.tile} is no tile id: one looks like N035E138")
        if version is None or version.label not in RELEASES:
            raise ValueError(f"{self.version} is not one of the versions {', '.join(RELEASES)}")
        if self.median and version.has_lst:
            raise ValueError("only version 1 has median tiles")
        method = ("MED" if self.median else "AVE") if version.is_legacy else None
        return draft_tile(tile_id, version, Naming(self.tile, version.is_legacy, method), self.seed)


def generate(
    output: Path,
    *,
    tile: Annotated[str, "The tile id, whose latitude sets the zone."] = "N035E138",
    version: Annotated[str, "The product version, from 1.0 to 4.1."] = "4.1",
    median: Annotated[bool, "The median tile of version 1, in place of the average."] = False,
    seed: Annotated[int, "Another seed gives other terrain."] = 0,
    archive: Annotated[Packing, "Pack the tile."] = "none",
) -> Path:
    """An AW3D30 tile."""
    return write_packed(SyntheticTile(tile, version, median, seed).write, output, archive)
