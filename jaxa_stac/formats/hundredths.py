"""Parses lines of numbers with two decimals, such as `-12.50,   3.00`, without a step for each line or character.

A number has at most eight characters, so each is taken as one 64-bit word, found by its decimal point.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

MOST_DIGITS = 4
_PADDING = 8
_POINT = np.uint64(0xFF << 16)
"""The byte of the decimal point, in a word that has the last character lowest."""


def parse_hundredths(block: bytes, digits: Sequence[int], *, needs_blanks: bool) -> NDArray[np.float32] | None:
    """Columns × rows, or None unless every line is just such numbers, with commas between them and a line feed after.

    `digits` has the most that each column may have before the point. Blanks may come before a number, and with
    `needs_blanks` one must come after a comma.
    """
    padded = b"".join((b" " * _PADDING, block, b" " * _PADDING))
    characters, width = np.frombuffer(padded, np.uint8), len(digits)
    found = np.flatnonzero(characters == ord("."))
    if not found.size or found.size % width:
        return None
    points = found.reshape(-1, width).T.copy()
    after = np.ndarray(len(padded) - 4, "<u2", padded, 3, (1,))[points]
    commas = after[:-1] == ord(",") | ord(" ") << 8 if needs_blanks else after[:-1] & 0xFF == ord(",")
    if not commas.all() or (after[-1] & 0xFF != ord("\n")).any():
        return None
    points -= 5
    words = np.ndarray(len(padded) - 7, "<u8", padded, 0, (1,))[points]
    columns, used = np.empty(words.shape, np.float32), words.size
    for column, own, most in zip(columns, words, digits, strict=True):
        # Most numbers repeat the one above, and are parsed once.
        starts = np.flatnonzero(np.append(True, own[1:] != own[:-1]))
        repeats = np.diff(starts, append=len(own))
        if not (parsed := _parse(own if len(starts) == len(own) else own[starts], most)):
            return None
        column[:] = parsed[0] if len(starts) == len(own) else parsed[0].repeat(repeats)
        used += int((parsed[1] * repeats).sum())
    # So whatever is not a number or the separator after one is a blank.
    return columns if used + np.count_nonzero(characters == ord(" ")) == len(padded) else None


def _parse(words: NDArray[np.uint64], most: int) -> tuple[NDArray[np.float32], NDArray[np.uint8]] | None:
    """The value and the length of the number that ends each word."""
    characters = words.byteswap().view(np.uint8)
    figures = characters - ord("0")
    are_figures = (figures < 10).view(np.uint64) * 0xFF | _POINT
    number = are_figures & ~(are_figures + 1)  # the bytes from the end up to the first that is no figure
    lengths = np.bitwise_count(number) >> 3
    if lengths.min() < 4 or lengths.max() > 3 + min(most, MOST_DIGITS):
        return None
    is_negative = (characters == ord("-")).view(np.uint64) & (number + 1) != 0
    pairs = (figures.view(np.uint64) & number & ~_POINT).view(np.uint16)
    pairs = ((pairs & 0xFF) + (pairs >> 8) * 10).reshape(-1, 4)
    hundredths = (pairs[:, 0] + 10 * pairs[:, 1]).astype(np.float32)
    hundredths += (pairs[:, 2] + 100 * pairs[:, 3]) * np.float32(1000)
    hundredths /= np.where(is_negative, np.float32(-100), np.float32(100))
    return hundredths, lengths + is_negative
