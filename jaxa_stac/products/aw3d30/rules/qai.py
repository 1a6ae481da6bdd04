"""The QAI."""

import math
from collections.abc import Iterator
from decimal import Decimal

from jaxa_stac.conformance.rules import ERROR, INFO, WARNING, Mismatch, RuleSet
from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.spec import qai
from jaxa_stac.products.aw3d30.spec.documents import V21, V41, Version
from jaxa_stac.products.aw3d30.spec.grid import HEIGHT, SOURCE_SIDE
from jaxa_stac.products.aw3d30.texts import Quality

rules: RuleSet[Tile] = RuleSet()
TABLE = (V41.table(4), V21.table(3))
QAI = ("qai",)
_KEYS = {key.name: key for key in qai.KEYS}
_SRTM_LATITUDES = range(-56, 60)
_ROUNDING = 0.02
_GROSS_METRES = 5


@rules.rule("aw3d30.qai.syntax", ERROR, *TABLE, needs=QAI, real=True)
def lines_are_keys_and_values(tile: Tile) -> Iterator[Mismatch]:
    """Each line is `KEY = VALUE`, and no key comes twice."""
    for number, line in tile.qai.lines.malformed:
        yield Mismatch(tile.qai.name, f"line {number}", "KEY = VALUE", line)
    for entry in tile.qai.lines.repeated:
        yield Mismatch(tile.qai.name, entry.location, "each key once", f"{entry.key} again")


@rules.rule("aw3d30.qai.keys", ERROR, *TABLE, V41.section("1.1"), needs=QAI, real=True)
def keys_are_there(tile: Tile) -> Iterator[Mismatch]:
    """The QAI has every key of its product version."""
    version = tile.stated_versions.get("qai", tile.version)
    required = (key for key in qai.KEYS if key.since and key.since <= version.number)
    missing = [key.name for key in required if key.name not in tile.qai.lines.entries and not _may_lack(tile, key)]
    if missing:
        message = f"The QAI lacks {len(missing)} of the keys of version {version.label}."
        yield Mismatch(tile.qai.name, ", ".join(missing[:5]), "present", "absent", message, len(missing))


@rules.rule("aw3d30.qai.unknown-keys", INFO, *TABLE, needs=QAI, real=True)
def keys_are_known(tile: Tile) -> Iterator[Mismatch]:
    """A key that is in neither document is noted, and its value is not checked."""
    for key, entry in tile.qai.lines.entries.items():
        if key not in _KEYS:
            yield Mismatch(tile.qai.name, entry.location)


@rules.rule("aw3d30.qai.values", ERROR, *TABLE, V41.table(5), V21.table(4), needs=QAI, real=True)
def values_have_their_type(tile: Tile) -> Iterator[Mismatch]:
    """Each value is a grade (G, F or P), a count, a version or a number within its range, as its key says."""
    for name, entry in tile.qai.lines.entries.items():
        key = _KEYS.get(name)
        if key and not _is_sound(tile.qai, key) and not (_may_lack(tile, key) and tile.qai.number(name) is None):
            yield Mismatch(tile.qai.name, entry.location, _expectation(key), entry.value or "nothing")


@rules.rule("aw3d30.qai.rates", WARNING, *TABLE, needs=QAI, real=True)
def rates_follow_counts(tile: Tile) -> Iterator[Mismatch]:
    """Each rate is its count as a percentage of all pixels, to the digits given.

    The source's four rates may be fractions instead.
    """
    for block in (qai.SOURCE_BLOCK, *qai.JAPAN_BLOCKS, qai.RESAMPLED_BLOCK, qai.FILLED_BLOCK):
        total = sum(tile.qai.class_counts(qai.RESAMPLED_BLOCK if block == qai.FILLED_BLOCK else block) or ())
        if total:
            wrong = list(_wrong_rates(tile.qai, block, 100 / total))
            if wrong and block == qai.SOURCE_BLOCK:
                wrong = min(wrong, list(_wrong_rates(tile.qai, block, 1 / total)), key=len)
            yield from wrong


@rules.rule("aw3d30.qai.gross-totals", ERROR, *TABLE, needs=(*QAI, "id"), real=True, split_from="aw3d30.qai.totals")
def counts_are_of_this_tile(tile: Tile) -> Iterator[Mismatch]:
    """From version 3, the QAI counts as many pixels as the tile has, to a hundredth.

    A narrow tile's QAI might count 3,600 columns, so that is an error only if the mask shows that it does not.
    """
    total, pixels = sum(tile.qai.class_counts(qai.RESAMPLED_BLOCK) or ()), tile.width * HEIGHT
    if tile.version.is_legacy or not total or abs(total - pixels) <= pixels / 100:
        return
    if total == HEIGHT**2:
        filled = tile.qai.filled * pixels / total
        if not tile.has("msk.pixels") or math.isclose(tile.pixels.filled, filled, rel_tol=0.5, abs_tol=100):
            return
    message = "The QAI counts the pixels of a tile of another size."
    yield Mismatch(tile.qai.name, f"sum of {qai.RESAMPLED_BLOCK}NUM_*", pixels, total, message)


@rules.rule("aw3d30.qai.totals", WARNING, *TABLE, needs=(*QAI, "id"), real=True)
def counts_add_up(tile: Tile) -> Iterator[Mismatch]:
    """The counts of each stage sum to its pixels, and what was filled or left is what had been masked."""
    narrowing = tile.id.spacing(tile.version).arc_seconds
    # Japan's source is four tiles of 2.5 m. Whether the source narrows with the zones is not stated.
    source_sizes = [SOURCE_SIDE**2 * tiles // each for tiles in (1, 4) for each in (1, narrowing)]
    sizes = dict.fromkeys((qai.SOURCE_BLOCK, *qai.JAPAN_BLOCKS), source_sizes if tile.qai.has_source else [])
    sizes[qai.RESAMPLED_BLOCK] = [] if any(counts_are_of_this_tile(tile)) else [tile.width * HEIGHT]
    for block, allowed in sizes.items():
        if allowed and (counts := tile.qai.class_counts(block)) and sum(counts) not in allowed:
            yield Mismatch(tile.qai.name, f"sum of {block}NUM_*", allowed[0], sum(counts))
    after = [tile.qai.count(key) for key in tile.qai.lines.entries if key.startswith(f"{qai.FILLED_BLOCK}NUM_")]
    before = tile.qai.class_counts(qai.RESAMPLED_BLOCK)
    if before and after and None not in after and not any(keys_are_there(tile)):
        _, cloud, water, _ = before
        if not cloud <= (total := sum(filter(None, after))) <= cloud + water:
            expected = f"{cloud} to {cloud + water}" if water else cloud
            yield Mismatch(tile.qai.name, f"sum of {qai.FILLED_BLOCK}NUM_*", expected, total)


@rules.rule("aw3d30.qai.integrity", WARNING, V41.table(5), V21.table(4), needs=QAI, real=True)
def integrity_grade_follows_counts(tile: Tile) -> Iterator[Mismatch]:
    """The completeness grade follows from the share of the source's land that is not masked."""
    counts, found = tile.qai.class_counts(qai.SOURCE_BLOCK), tile.qai.lines.get("TOTAL_INTEGRITY")
    if not counts or found not in qai.GRADES or not (land := sum(counts[:3])):
        return
    if found != (expected := qai.integrity_grade(100 * counts[0] / land)):
        yield Mismatch(tile.qai.name, tile.qai.location("TOTAL_INTEGRITY"), expected, found)


@rules.rule("aw3d30.qai.impossible-statistics", ERROR, *TABLE, needs=QAI, real=True)
def statistics_are_possible(tile: Tile) -> Iterator[Mismatch]:
    """No mean difference is 5 m beyond its RMS, and the mean stack count lies between its minimum and maximum."""
    yield from (mismatch for is_gross, mismatch in _contradictions(tile.qai) if is_gross)


@rules.rule("aw3d30.qai.statistics", WARNING, *TABLE, needs=QAI, real=True)
def statistics_agree(tile: Tile) -> Iterator[Mismatch]:
    """No mean is beyond its RMS or its extremes, and no standard deviation is wider than its range."""
    yield from (mismatch for is_gross, mismatch in _contradictions(tile.qai) if not is_gross)


def _contradictions(quality: Quality) -> Iterator[tuple[bool, Mismatch]]:
    """With whether each is gross. RMS is not held to the deviation: the documents' own samples break that."""

    def known(name: str, *statistics: str) -> list[float]:
        keys = [_KEYS[f"{name}_{each}"] for each in statistics]
        values = [
            number for key in keys if _is_sound(quality, key) and (number := quality.number(key.name)) is not None
        ]
        return values if len(values) == len(keys) and quality.has_source else []

    def mismatch(key: str, expected: str) -> Mismatch:
        return Mismatch(quality.name, quality.location(key), expected, quality.lines.get(key))

    for name in qai.REFERENCES:
        if (values := known(name, "AVERAGE", "RMS", "MAX")) and quality.count(f"{name}_NUM") != 0:
            mean, rms, most = values
            if abs(mean) > rms + _ROUNDING:
                yield abs(mean) > rms + _GROSS_METRES, mismatch(f"{name}_RMS", f"at least the mean, {abs(mean):g}")
            elif mean > abs(most) + 1:  # the maximum may be in whole metres
                yield False, mismatch(f"{name}_MAX", f"at least the mean, {mean:g}")
    for name in ("STACK", "CORREL"):
        if values := known(name, "MIN", "MAX", "AVERAGE", "STDEV"):
            # Table 3 of the 2.1 document has the correlation's extremes in each other's place.
            (least, most), (mean, deviation) = sorted(values[:2]) if name == "CORREL" else values[:2], values[2:]
            if least > most:
                yield True, mismatch(f"{name}_MIN", f"at most the maximum, {most:g}")
            elif (beyond := max(least - mean, mean - most)) > _ROUNDING:
                yield name == "STACK" and beyond > 0.5, mismatch(f"{name}_AVERAGE", f"{least:g} to {most:g}")
            elif deviation > (most - least) / 2 + _ROUNDING:
                yield False, mismatch(f"{name}_STDEV", f"at most {(most - least) / 2:g}")


def _may_lack(tile: Tile, key: qai.Key) -> bool:
    """There is nothing to measure, and the documents do not say what a file holds then."""
    if key.name.startswith("SRTM_") and tile.has("id") and tile.id.south not in _SRTM_LATITUDES:
        return True
    if key.name.startswith("ICESAT_") and tile.qai.count("ICESAT_NUM") == 0:
        return True
    return key.of_source and not tile.qai.has_source


def _is_sound(quality: Quality, key: qai.Key) -> bool:
    text = quality.lines.get(key.name) or ""
    if key.type == "grade":
        return text in qai.GRADES
    if key.type == "version":
        return Version.parse(text) is not None
    number = quality.count(key.name) if key.type == "count" else quality.number(key.name)
    return number is not None and key.low <= number <= key.high


def _expectation(key: qai.Key) -> str:
    if key.type != "number":
        return {"grade": "G, F or P", "count": "a whole number from 0", "version": "a version number"}[key.type]
    return "a number" + f" from {key.low:g}" * math.isfinite(key.low) + f" to {key.high:g}" * math.isfinite(key.high)


def _wrong_rates(quality: Quality, block: str, scale: float) -> Iterator[Mismatch]:
    prefix = f"{block}RATE_"
    for name, entry in quality.lines.entries.items():
        if name.startswith(prefix) and name in _KEYS and _is_sound(quality, _KEYS[name]):
            count, printed = quality.count(name.replace("RATE_", "NUM_")), Decimal(entry.value)
            last_digit = 10.0 ** min(int(printed.as_tuple().exponent), -2)
            if count is not None and not math.isclose(printed, count * scale, rel_tol=1e-6, abs_tol=last_digit):
                yield Mismatch(quality.name, entry.location, f"{count * scale:.8g}", entry.value)
