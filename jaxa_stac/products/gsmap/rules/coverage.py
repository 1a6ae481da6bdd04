"""What the metadata of the HDF5 form says of its cells, against the cells."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.names import HDF5
from jaxa_stac.products.gsmap.rules.cells import UNCORRECTED
from jaxa_stac.products.gsmap.rules.metadata import at
from jaxa_stac.products.gsmap.spec import grid
from jaxa_stac.products.gsmap.spec.documents import DOCUMENT, POLE_TO_POLE
from jaxa_stac.products.gsmap.spec.periods import Kind, clauses
from jaxa_stac.products.gsmap.spec.variables import SATELLITE_FLAG

rules: RuleSet[Granule] = RuleSet()
RATIO, GRADE = clauses("table {}.2-4"), DOCUMENT.table("1.2-3")
QUALITY, INFRARED, MICROWAVE = "TotalQualityCode", "InputIRFileNumber", "InputMWSFileNumber"
_LEAST_TOLERANCE, _GROSS = 0.1, 10


@rules.rule("gsmap.coverage.ratio", WARNING, *RATIO, needs=(HDF5, "GSMaPInfo"), each=UNCORRECTED)
def coverage_is_that_of_the_rate(granule: Granule, name: str) -> Iterator[Mismatch]:
    """CoverageRatio is the percentage of valid cells between 60° S and 60° N.

    Sea ice and low temperature may count as valid or not, and from version 05 the whole globe may be meant.
    """
    yield from (mismatch for lost, mismatch in _miscount(granule, name) if lost <= _GROSS)


@rules.rule(
    "gsmap.coverage.lost", ERROR, *RATIO, needs=(HDF5, "GSMaPInfo"), each=UNCORRECTED, split_from="gsmap.coverage.ratio"
)
def no_cells_were_lost(granule: Granule, name: str) -> Iterator[Mismatch]:
    """However they are counted, the valid cells are not fewer than CoverageRatio says by a tenth of the grid."""
    yield from (mismatch for lost, mismatch in _miscount(granule, name) if lost > _GROSS)


@rules.rule("gsmap.coverage.empty", ERROR, *clauses("table {}.2-1"), needs=(HDF5, "FileHeader"), each=UNCORRECTED)
def an_empty_granule_has_no_rate(granule: Granule, name: str) -> Iterator[Mismatch]:
    """An EMPTY granule has no valid rate, and one without a valid rate is EMPTY or has the lowest grade."""
    scan, stated = granule.scans[name], granule.values.get("EmptyGranule")
    if not scan.rain or not stated:
        return
    if (valid := scan.rain.statistics.valid) and stated == "EMPTY":
        yield at(granule, "FileHeader", "EmptyGranule", f"NOT_EMPTY, as {valid:,} cells are valid", stated)
    elif not (valid or scan.illegal.count) and stated != "EMPTY" and _is_above_lowest_grade(granule):
        yield at(granule, "FileHeader", "EmptyGranule", "EMPTY, as no cell is valid", stated)


@rules.rule("gsmap.metadata.quality", ERROR, GRADE, needs=(HDF5, "JAXAInfo", "GSMaPInfo"))
def the_grade_fits_the_inputs(granule: Granule) -> Iterator[Mismatch]:
    """An hour without infrared input is not graded Good, and a standard hour without any satellite is graded Poor.

    It has no satellite if both counts of input files are 0, or if satelliteInfoFlag names none in any cell.
    """
    grade, flags = granule.values.get(QUALITY), granule.scans.get(SATELLITE_FLAG.name)
    if granule.kind is not Kind.HOURLY or not grade:
        return
    infrared, microwave = (int(granule.values.get(key, 1)) for key in (INFRARED, MICROWAVE))
    lowest = "Fair" if granule.identity.mode == "NRT" else "Poor"
    if not (infrared or microwave) and _is_above_lowest_grade(granule):
        yield at(granule, "JAXAInfo", QUALITY, f"{lowest}, as {INFRARED} and {MICROWAVE} are 0", grade)
    elif flags and not (flags.bits or flags.has_old_codes or flags.illegal.count) and _is_above_lowest_grade(granule):
        yield at(granule, "JAXAInfo", QUALITY, f"{lowest}, as {SATELLITE_FLAG.name} names no satellite", grade)
    elif not infrared and grade == "Good":
        yield at(granule, "JAXAInfo", QUALITY, f"not Good, as {INFRARED} is 0", grade)


@rules.rule("gsmap.coverage.inputs", WARNING, RATIO[0], GRADE, needs=(HDF5, "GSMaPInfo", SATELLITE_FLAG.name))
def the_flags_fit_the_inputs(granule: Granule) -> Iterator[Mismatch]:
    """satelliteInfoFlag names no kind of sensor of which there were no input files, and none in an hour graded Poor."""
    bits = granule.scans[SATELLITE_FLAG.name].bits
    if any(the_grade_fits_the_inputs(granule)):
        return
    for key, is_named in (INFRARED, bits & 1), (MICROWAVE, bits >> 1):
        if is_named and int(granule.values.get(key, 1)) == 0:
            yield at(granule, "GSMaPInfo", key, f"1 or more, as {SATELLITE_FLAG.name} names such a sensor", "0")
            return
    if bits and granule.values.get(QUALITY) == "Poor":
        yield at(granule, "JAXAInfo", QUALITY, f"Good or Fair, as {SATELLITE_FLAG.name} names satellites", "Poor")


def _is_above_lowest_grade(granule: Granule) -> bool:
    has_poor = granule.kind is Kind.HOURLY and granule.identity.mode == "STD"
    return granule.values.get(QUALITY) in (("Good", "Fair") if has_poor else ("Good",))


def _miscount(granule: Granule, name: str) -> Iterator[tuple[float, Mismatch]]:
    """With the percentage points by which the most generous count falls short of the stated one."""
    scan, stated = granule.scans[name], granule.values.get("CoverageRatio")
    if stated is None or scan.rain is None or scan.is_swapped:
        return
    rain, band, globe = scan.rain, grid.BAND_CELLS, grid.NLAT * grid.NLON
    shares = [rain.valid_within_60 / band, (rain.valid_within_60 + rain.coded_within_60) / band]
    if granule.edition >= POLE_TO_POLE:
        shares += [rain.statistics.valid / globe, (rain.statistics.valid + rain.coded) / globe]
    # Illegal cells have their own finding, and may have been valid when they were counted.
    tolerance = (_LEAST_TOLERANCE if "." in stated else 1) + 100 * scan.illegal.count / band
    if all(abs(100 * share - float(stated)) > tolerance for share in shares):
        expected = f"{rain.coverage:.2f}, as counted in {name}"
        yield float(stated) - 100 * max(shares) - tolerance, at(granule, "GSMaPInfo", "CoverageRatio", expected, stated)
