"""Hypothesis strategies for synthetic products that conform. Needs the `testing` extra.

Each draws a small, printable recipe. Its `write(folder)` writes the product and returns its path.
"""

from jaxa_stac.testing.alos import alos_scenes
from jaxa_stac.testing.aw3d30 import aw3d30_tile_ids, aw3d30_tiles
from jaxa_stac.testing.gsmap import gsmap_granules
from jaxa_stac.testing.morittai import morittai_deliveries

__all__ = ["alos_scenes", "aw3d30_tile_ids", "aw3d30_tiles", "gsmap_granules", "morittai_deliveries"]
