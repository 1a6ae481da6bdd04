"""A picture of terrain."""

import math

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.stac.layers import Picture

_METRES_PER_DEGREE = 111_320
_TINTS = {
    0: (112, 160, 104),
    200: (158, 190, 122),
    700: (218, 208, 150),
    1500: (188, 150, 108),
    3000: (168, 150, 146),
    5000: (255, 255, 255),
}


def size_in_metres(bbox: tuple[float, float, float, float]) -> tuple[float, float]:
    """The width and height of a small box of degrees."""
    west, south, east, north = bbox
    width = _METRES_PER_DEGREE * (east - west) * math.cos(math.radians((south + north) / 2))
    return width, _METRES_PER_DEGREE * (north - south)


def relief_picture(heights: NDArray[np.float64], void: NDArray[np.bool_], size: tuple[float, float]) -> Picture:
    """Tinted by height and lit from the north-west. Heights, and the width and height of the area, are in metres."""
    heights = np.where(void, 0, heights)
    # Thinning the pixels flattens slopes, so they are doubled.
    southward, eastward = np.gradient(2 * heights, size[1] / heights.shape[0], size[0] / heights.shape[1])
    light = (1 + (southward + eastward) / math.sqrt(2)) / np.sqrt(1 + southward**2 + eastward**2)
    channels = zip(*_TINTS.values(), strict=True)
    tint = np.stack([np.interp(heights, list(_TINTS), channel) for channel in channels], axis=-1)
    colours = tint * (0.3 + 0.7 * np.clip(light, 0, None))[..., np.newaxis]
    return np.dstack([np.clip(colours, 0, 255), np.where(void, 0, 255)]).astype(np.uint8)
