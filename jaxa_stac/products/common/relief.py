"""A picture of terrain."""

import math
from typing import Any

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
_BY_METRE = [
    np.interp(np.arange(max(_TINTS) + 1), list(_TINTS), channel).astype(np.float32)
    for channel in zip(*_TINTS.values(), strict=True)
]


def size_in_metres(bbox: tuple[float, float, float, float]) -> tuple[float, float]:
    """The width and height of a small box of degrees."""
    west, south, east, north = bbox
    width = _METRES_PER_DEGREE * (east - west) * math.cos(math.radians((south + north) / 2))
    return width, _METRES_PER_DEGREE * (north - south)


def relief_picture(heights: NDArray[Any], void: NDArray[np.bool_], size: tuple[float, float]) -> Picture:
    """Tinted by height and lit from the north-west. Heights, and the width and height of the area, are in metres."""
    heights = np.where(void, 0, heights).astype(np.float32)
    return tinted(heights, lighting(heights, size), ~void)


def lighting(heights: NDArray[np.float32], size: tuple[float, float]) -> NDArray[np.float32]:
    """1 on level ground."""
    # Thinning the pixels flattens slopes, so they are doubled.
    southward, eastward = np.gradient(heights, size[1] / heights.shape[0] / 2, size[0] / heights.shape[1] / 2)
    light = (1 + (southward + eastward) / math.sqrt(2)) / np.sqrt(1 + southward * southward + eastward * eastward)
    return np.asarray(0.3 + 0.7 * np.maximum(light, 0))


def tinted(heights: NDArray[np.float32], light: NDArray[np.float32], opacity: NDArray[Any]) -> Picture:
    metres = heights.clip(0, max(_TINTS)).astype(np.intp)
    picture = np.empty((*heights.shape, 4), np.uint8)
    for index, channel in enumerate(_BY_METRE):
        picture[..., index] = np.minimum(channel.take(metres) * light, 255)
    picture[..., 3] = np.float32(255) * opacity
    return picture
