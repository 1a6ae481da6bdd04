"""What a reading leaves for the rules that compare granules: about 2.5 kB for each rate of an hour."""

import xxhash

from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.names import TEXT
from jaxa_stac.products.gsmap.pattern import SAMPLED, pack
from jaxa_stac.products.gsmap.spec import flat

SAMPLES = ("sample", "sample_gauge")
"""The parts that hold a sample of each rate, if it is a whole grid."""
LISTED_SAMPLES = ("listed", "listed_gauge")
"""The same cells, for a text of less than the globe. Those that it does not list are missing."""
HASHES = ("pixels", "pixels:gauge")
READ = "read"
"""A part with no content, which says that the cells were read."""
_FEWEST_WET = 1000
"""A list with less rain than this may be the same in two hours."""


def fingerprint(granule: Granule) -> dict[str, bytes]:
    parts = {READ: b""} if granule.scans or granule.listing else {}
    for column, rate in enumerate(granule.rates):
        if hashed := pixel_hash(granule, column):
            parts[HASHES[column]] = hashed
        if (scan := granule.scans.get(rate.name)) and scan.pattern and granule.is_placed and hashed:
            parts[SAMPLES[column]] = pack(scan.pattern.sample)
        elif granule.role == TEXT and granule.listing:
            parts[LISTED_SAMPLES[column]] = pack(granule.listing.rate(column, SAMPLED))
    for scan in granule.scans.values() if granule.role in flat.FLAGS.values() else ():
        if scan.pattern and scan.pattern.varies:
            parts[HASHES[0]] = _of_version(granule, scan.pattern.digest)
    return parts


def pixel_hash(granule: Granule, column: int) -> bytes | None:
    """None for a rate that was not read, or that sound granules could have in common."""
    rain = granule.rain(column)
    if not rain or not rain.statistics.minimum < rain.statistics.maximum or (column and granule.gauge_days == 0):
        return None
    if (scan := granule.scans.get(granule.rates[column].name)) and scan.pattern:
        return _of_version(granule, scan.pattern.digest)
    if granule.listing and column == 0:
        rates = granule.listing.rate(column, granule.listing.window)
        if (rates > 0).sum() >= _FEWEST_WET:
            return _of_version(granule, xxhash.xxh3_128_digest(rates.data))
    return None


def _of_version(granule: Granule, digest: bytes) -> bytes:
    """Reprocessing may leave a grid as it was, so two versions may have equal cells."""
    return xxhash.xxh3_128_digest(digest + str(granule.identity.version).encode())
