"""The HDR. A field of the wrong type or out of range is reported once, and other rules pass it over."""

import re
from collections.abc import Iterator, Mapping

from jaxa_stac.conformance.rules import ERROR, WARNING, Excerpt, Mismatch, RuleSet
from jaxa_stac.formats.fixed_width import Value
from jaxa_stac.formats.values import parse_date, parse_number, parse_time
from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.spec import hdr, qai
from jaxa_stac.products.aw3d30.spec.documents import V21, V41
from jaxa_stac.products.aw3d30.spec.grid import TileId
from jaxa_stac.products.aw3d30.spec.hdr import HeaderField

rules: RuleSet[Tile] = RuleSet()
TABLE = (V41.table(3), V21.table(2))
FIELDS = ("hdr.fields",)
_MOST_RATES = 110


@rules.rule("aw3d30.hdr.layout", ERROR, *TABLE, needs=("hdr",), real=True)
def fields_are_in_place(tile: Tile) -> Iterator[Mismatch]:
    """The header is one record of 1,108 bytes, with each field at its offset."""
    if tile.hdr.misalignment:
        found = f"{tile.files['hdr'].size} bytes"
        yield Mismatch(tile.hdr.name, None, f"{hdr.LENGTH} bytes, aligned", found, tile.hdr.misalignment)


@rules.rule("aw3d30.hdr.resaved", ERROR, *TABLE, needs=FIELDS, real=True)
def bytes_are_original(tile: Tile) -> Iterator[Mismatch]:
    """The header is plain ASCII, with no byte-order mark, no line end and its trailing blanks intact.

    Its values are read and checked all the same.
    """
    size = tile.files["hdr"].size
    if tile.hdr.changes or (size != hdr.LENGTH and tile.hdr.record.isascii()):
        message = f"The header was saved anew: {', and '.join(tile.hdr.changes) or 'bytes were added at its end'}."
        yield Mismatch(tile.hdr.name, None, f"{hdr.LENGTH} bytes", f"{size} bytes", message)


@rules.rule("aw3d30.hdr.type", ERROR, *TABLE, needs=FIELDS, real=True)
def fields_have_their_type(tile: Tile) -> Iterator[Mismatch]:
    """Each field holds ASCII text, an integer, or a number with its stated decimals, as its type says."""
    for field in hdr.FIELDS:
        if not field.blank and tile.hdr[field] is None:
            yield _mismatch(tile, field, f"type {field.format}")


@rules.rule("aw3d30.hdr.blank", ERROR, *TABLE, needs=FIELDS, real=True)
def unused_fields_are_blank(tile: Tile) -> Iterator[Mismatch]:
    """The spare fields, and those of other projections, are blank."""
    for field in hdr.FIELDS:
        if field.blank and tile.hdr.text(field):
            yield _mismatch(tile, field, "blank")


@rules.rule("aw3d30.hdr.fixed", ERROR, *TABLE, needs=FIELDS, real=True)
def fixed_values_hold(tile: Tile) -> Iterator[Mismatch]:
    """A field with a fixed value, or a list of them, holds such a value."""
    for field in hdr.FIELDS:
        allowed = field.allowed_in(tile.version)
        if field is hdr.GEOID:
            allowed = ("",) if tile.hdr[hdr.HEIGHT_TYPE] == "E" and tile.version.is_legacy else tuple(hdr.GEOIDS)
        if allowed and (found := tile.hdr[field]) is not None and not any(_same(found, each) for each in allowed):
            yield _mismatch(tile, field, " or ".join(field.show(each) or "blank" for each in allowed))


@rules.rule("aw3d30.hdr.range", ERROR, *TABLE, needs=FIELDS, real=True)
def numbers_are_in_range(tile: Tile) -> Iterator[Mismatch]:
    """Latitudes, longitudes and percentages are within their ranges."""
    for field in hdr.FIELDS:
        if field.limits and tile.hdr[field] is not None and _sound(tile, field) is None:
            yield _mismatch(tile, field, f"{field.limits[0]} to {field.limits[1]}")


@rules.rule("aw3d30.hdr.dates", ERROR, *TABLE, needs=FIELDS, real=True)
def dates_and_versions_are_well_formed(tile: Tile) -> Iterator[Mismatch]:
    """The processing date and time exist, and the software and document versions have their form."""
    software = re.fullmatch(r"[0-9]{3}-[0-9]{3}-([0-9]{8})", tile.hdr.text(hdr.SOFTWARE))
    forms = [r"[0-9]\.[0-9]", *(["[A-Z]"] if tile.version.is_legacy else [])]
    if tile.hdr.text(hdr.SOFTWARE) == hdr.SOFTWARE_WITHOUT_DOCUMENT:
        forms.append("")
    for field, expected, holds in (
        (hdr.DATE, "a date, YYYYMMDD", parse_date(tile.hdr.text(hdr.DATE))),
        (hdr.TIME, "a time, HHMMSS", parse_time(tile.hdr.text(hdr.TIME))),
        (hdr.SOFTWARE, "VVV-RRR-YYYYMMDD", software and parse_date(software[1])),
        (hdr.DOCUMENT, "N.N", re.fullmatch("|".join(forms), tile.hdr.text(hdr.DOCUMENT))),
    ):
        if not holds and tile.hdr[field] is not None:
            yield _mismatch(tile, field, expected)


@rules.rule("aw3d30.hdr.tile", ERROR, *TABLE, needs=(*FIELDS, "id"), real=True)
def header_names_the_tile(tile: Tile) -> Iterator[Mismatch]:
    """The header's tile id, mesh code and hemisphere are those of the tile in the file names."""
    subject = _subject(tile)
    if subject != tile.id:
        yield _mismatch(tile, hdr.TILE_IDS[0], str(tile.id))
    yield from _compare(tile, {**dict.fromkeys(hdr.TILE_IDS, str(subject)), hdr.HEMISPHERE: subject.hemisphere})


@rules.rule("aw3d30.hdr.corners", ERROR, *TABLE, needs=(*FIELDS, "id"), real=True)
def corners_match_tile(tile: Tile) -> Iterator[Mismatch]:
    """The header's four corners are those of the one-degree cell that the tile id names."""
    yield from _compare(tile, dict(zip(hdr.CORNERS, _subject(tile).corners, strict=True)))


@rules.rule("aw3d30.hdr.grid", ERROR, *TABLE, V41.table(2), needs=(*FIELDS, "id"), real=True)
def grid_matches_zone(tile: Tile) -> Iterator[Mismatch]:
    """The header's size, spacing and corner pixel numbers are those of the tile's latitude zone."""
    yield from _compare(tile, hdr.grid_values(_subject(tile).spacing(tile.version)))


@rules.rule("aw3d30.hdr.grade", ERROR, *TABLE, needs=FIELDS, real=True)
def grade_follows_valid_rate(tile: Tile) -> Iterator[Mismatch]:
    """The quality grade follows from the share of valid pixels.

    The share may be of the tile or of its land, with or without sea and inland water counted as valid.
    """
    if (rates := _rates(tile)) and (found := _sound(tile, hdr.GRADE)):
        valid, _, water, sea = rates
        shares = []
        for rounding in (0, -0.5, 0.5):
            for good in (valid + rounding, valid + water + rounding):
                shares += [good, good + sea, 100 * good / max(100 - sea - rounding, 0.5)]
        if found not in {hdr.grade(round(share)) for share in shares}:
            yield _mismatch(tile, hdr.GRADE, hdr.grade(valid))


@rules.rule("aw3d30.hdr.impossible-rates", ERROR, *TABLE, needs=FIELDS, real=True, split_from="aw3d30.hdr.rates")
def rates_fit_in_the_tile(tile: Tile) -> Iterator[Mismatch]:
    """The four mask rates are parts of one tile, so they do not sum to more than 110."""
    if (rates := _rates(tile)) and sum(rates) > _MOST_RATES:
        yield _rates_mismatch(tile, "a sum of 100", rates)


@rules.rule("aw3d30.hdr.rates", WARNING, *TABLE, needs=FIELDS, real=True)
def rates_are_consistent(tile: Tile) -> Iterator[Mismatch]:
    """The four mask rates sum to 100 within rounding, and are those that the QAI counts in the source."""
    if not (rates := _rates(tile)) or sum(rates) > _MOST_RATES or (tile.quality and not tile.quality.has_source):
        return
    quality = tile.quality if tile.hdr.text(hdr.TILE_IDS[0]) == tile.naming.tile else None
    blocks = [quality.class_counts(each) for each in (qai.SOURCE_BLOCK, *qai.JAPAN_BLOCKS) if quality]
    shares = [[100 * count / sum(counts) for count in counts] for counts in blocks if counts and sum(counts)]
    if abs(sum(rates) - 100) > 2:
        yield _rates_mismatch(tile, "a sum of 100", rates)
    elif shares and all(any(abs(a - b) > 1 for a, b in zip(each, rates, strict=True)) for each in shares):
        yield _rates_mismatch(tile, " ".join(f"{each:.0f}" for each in shares[0]), rates)


def _rates_mismatch(tile: Tile, expected: str, rates: list[float]) -> Mismatch:
    location = f"fields 59-62, bytes {hdr.RATES[0].start}-{hdr.RATES[-1].end}"
    excerpt = Excerpt(tile.hdr.record, hdr.RATES[0].start - 1, hdr.RATES[-1].end)
    return Mismatch(tile.hdr.name, location, expected, " ".join(f"{rate:.0f}" for rate in rates), excerpt=excerpt)


def _subject(tile: Tile) -> TileId:
    """The tile that the header describes. If that is another, it is one finding and not one a field."""
    first, second = (tile.hdr.text(field) for field in hdr.TILE_IDS)
    other = TileId.parse(first) if first == second else None
    return other if other and other.corners == tuple(tile.hdr[field] for field in hdr.CORNERS) else tile.id


def _sound(tile: Tile, field: HeaderField) -> Value | None:
    value = tile.hdr[field]
    if field.limits and isinstance(value, int | float) and not field.limits[0] <= value <= field.limits[1]:
        return None
    return value if not field.allowed or value in field.allowed else None


def _rates(tile: Tile) -> list[float] | None:
    rates = [float(rate) for field in hdr.RATES if (rate := _sound(tile, field)) is not None]
    return rates if len(rates) == len(hdr.RATES) else None


def _same(found: Value, expected: Value) -> bool:
    """Spacings are text, which one document writes as 1.00 and the other as 1.000."""
    return found == expected or (
        (number := parse_number(str(expected))) is not None and parse_number(str(found)) == number
    )


def _compare(tile: Tile, expected: Mapping[HeaderField, Value]) -> Iterator[Mismatch]:
    for field, value in expected.items():
        if (found := _sound(tile, field)) is not None and not _same(found, value):
            yield _mismatch(tile, field, field.show(value))


def _mismatch(tile: Tile, field: HeaderField, expected: str) -> Mismatch:
    found = tile.hdr.text(field) or "blank"
    excerpt = Excerpt(tile.hdr.record, field.start - 1, field.end)
    message = f"The {field.name} field should be {expected}, not {found}."
    return Mismatch(tile.hdr.name, field.location, expected, found, message, excerpt=excerpt)
