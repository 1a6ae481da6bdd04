"""Which files are granules, and what their look-alikes are."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from jaxa_stac.conformance.report import Unrecognised
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.scratch import current_scratch
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.formats import hdf5
from jaxa_stac.formats.delimited import first_line
from jaxa_stac.products.family import Product
from jaxa_stac.products.gsmap.names import HDF5, TEXT, Identity, parse_name, promised_form
from jaxa_stac.products.gsmap.spec import text
from jaxa_stac.products.gsmap.spec.documents import ISRO_VARIANT
from jaxa_stac.products.gsmap.spec.metadata import kind_of_algorithm
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import RATES
from jaxa_stac.products.gsmap.structure import Structure, read_structure

_OUTSIDE = "which the GSMaP format description does not cover"
_DAILY = f"a daily GSMaP product, {_OUTSIDE}"
_NETCDF = f"GSMaP as NetCDF, {_OUTSIDE}"
_FLAT = f"GSMaP as flat binary, {_OUTSIDE}"
_AREA_CSV = f"a GSMaP area CSV, {_OUTSIDE}"
_ISRO = f"ISRO's variant of GSMaP (version {ISRO_VARIANT}), {_OUTSIDE}"
_BY_NAME = (
    (re.compile(r"GPMMRG_MAP_[0-9]+_D_L3[SR]_.*\.(h5|hdf5|nc)", re.I), _DAILY),
    (re.compile(r"(GPMMRG_MAP_|gsmap_).*\.nc4?", re.I), _NETCDF),
    (re.compile(r"gsmap_.*\.dat(\.gz)?", re.I), _FLAT),
)
_FLAT_BYTES = 17_280_000
_SEARCHED_BYTES = 1 << 16


@dataclass(frozen=True)
class _Form:
    role: str
    file: File
    identity: Identity


def find_granules(files: Sequence[File]) -> Iterator[Product | Unrecognised]:
    """An HDF5 file and a text file of one id in one folder are one product. Apart they are two, of one Item."""
    granules: dict[tuple[str, str], list[_Form]] = defaultdict(list)
    for file in files:
        found = _recognise(file)
        if isinstance(found, str):
            yield Unrecognised(file.path, found)
        elif found:
            granules[file.folder, found.identity.id or file.name].append(found)
    for (folder, product_id), forms in granules.items():
        by_role = {role: form.file for role in (HDF5, TEXT) for form in forms if form.role == role}
        if len(forms) == len(by_role) == 2:
            yield Product(Kind.HOURLY.value, product_id, folder or ".", by_role)
        else:
            for form in forms:
                yield Product(form.identity.kind.value, product_id, form.file.path, {form.role: form.file})


def look_alike(structure: Structure) -> str | None:
    """What an HDF5 file is, if it is plainly some other product."""
    if structure.kinds_by_rate:
        return None
    if structure.algorithm.startswith("3GSMAPD"):
        return _DAILY
    if structure.has_rate_at_root:
        return _NETCDF
    if structure.algorithm and not kind_of_algorithm(structure.algorithm):
        return f"another GPM product ({structure.algorithm[:50]}), not GSMaP"
    return None


def _recognise(file: File) -> _Form | str | None:
    """A granule's form, or what a look-alike is. A file with a granule's name need not be opened."""
    named, role = parse_name(file.name), promised_form(file.name)
    if named and role:
        return _ISRO if named.version == ISRO_VARIANT and _opens(file) else _Form(role, file, named)
    if reason := next((reason for pattern, reason in _BY_NAME if pattern.fullmatch(file.name)), None):
        return reason
    head = file.peek(hdf5.HEAD_BYTES)
    if hdf5.has_signature(head):
        return _recognise_hdf5(file, named)
    columns = re.findall(r"[a-z-]+", first_line(head).lower())
    if columns == [name.lower() for name in text.COLUMNS]:
        is_hourly = named is not None and named.kind is Kind.HOURLY
        return _Form(TEXT, file, named if named and is_hourly else Identity(Kind.HOURLY, None, None, None))
    if columns[:3] == ["lat", "lon", "rainrate"]:
        return _AREA_CSV
    if named and head.startswith(b"\x1f\x8b"):
        return "a gzipped file with a GSMaP name: unpack it to have it checked"
    return f"probably {_FLAT}" if file.size == _FLAT_BYTES else None


def _recognise_hdf5(file: File, named: Identity | None) -> _Form | str | None:
    try:
        with file.open() as stream, hdf5.open_hdf5(stream) as opened:
            structure = read_structure(opened)
    except (LimitError, OSError) as error:
        current_scratch().troubles[file.path] = error
        return None
    except FormatError as error:
        # The metadata and the variables' names are plain text near the start, so they outlast most damage.
        head = file.peek(_SEARCHED_BYTES)
        signs = ((kind, sign) for kind in Kind for sign in (f"AlgorithmID={kind.algorithm}", RATES[kind][0].name))
        traces = (Identity(kind, None, None, None) for kind, sign in signs if sign.encode() in head)
        damaged = named or next(traces, None)
        return _Form(HDF5, file, damaged) if damaged else f"an HDF5 file that cannot be told apart: it {error}"
    if reason := look_alike(structure):
        return reason
    if structure.version == ISRO_VARIANT:
        return _ISRO
    is_gsmap = structure.kinds_by_rate or kind_of_algorithm(structure.algorithm)
    identity = structure.identity(named) if is_gsmap else None
    return _Form(HDF5, file, identity) if identity else "an HDF5 file, but not GSMaP"


def _opens(file: File) -> bool:
    try:
        with file.open() as stream, hdf5.open_hdf5(stream):
            return True
    except (FormatError, LimitError, OSError):
        return False
