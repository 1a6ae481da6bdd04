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
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.family import Product
from jaxa_stac.products.gsmap.names import HDF5, NETCDF, TEXT, UNPACKED, Identity, parse_name, promised_form
from jaxa_stac.products.gsmap.spec import flat, text
from jaxa_stac.products.gsmap.spec.documents import ISRO_VARIANT
from jaxa_stac.products.gsmap.spec.grid import BAND_CELLS
from jaxa_stac.products.gsmap.spec.metadata import kind_of_algorithm
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import RATES
from jaxa_stac.products.gsmap.structure import Structure, read_structure

_ISRO = phrase(
    "ISRO's variant of GSMaP (version {isro_variant} with coordinates), which is not checked", isro_variant=ISRO_VARIANT
)
_NEEDS_NAME = phrase("only JAXA's name for it says what it holds, so give it that name to have it checked")
_UNSUPPORTED = tuple(
    (re.compile(pattern, re.I), what)
    for pattern, what in (
        (r"gsmap_.*\.0\.25d\..*", phrase("GSMaP on the 0.25° grid, which is not checked")),
        (r"gsmap_gnrt6\..*", phrase("a GSMaP climate product, which is not checked")),
        (r"gsmap_now_flag\..*\.nc", phrase("the flags of GSMaP NOW as NetCDF, which are not checked")),
        (r"gsmap_.*\.ctl", phrase("a GrADS control file for GSMaP, which holds no data")),
        (r"GPMMRG_MAP_.*\.tiff?", phrase("GSMaP as GeoTIFF, which is not checked")),
        (r"gsmap_.*\.dat(\.gz)?", phrase("GSMaP as flat binary: {needs_name}", needs_name=_NEEDS_NAME)),
    )
)
_SEARCHED_BYTES = 1 << 16


@dataclass(frozen=True)
class _Form:
    role: str
    file: File
    identity: Identity


def find_granules(files: Sequence[File]) -> Iterator[Product | Unrecognised]:
    """Each file is a product, and those of one id make one Item.

    Within a folder, the text of an hour goes with its HDF5 file, and a `.dat` with its `.dat.gz`.
    """
    groups: dict[tuple[str, str, str], list[_Form]] = defaultdict(list)
    for file in files:
        found = _recognise(file)
        if isinstance(found, str):
            yield Unrecognised(file.path, found)
        elif found:
            groups[file.folder, found.identity.id or file.name, HDF5 if found.role == TEXT else found.role].append(
                found
            )
    for (folder, product_id, role), forms in groups.items():
        if len(forms) == 2:
            first, second = sorted(forms, key=lambda form: (form.role, -len(form.file.name)))
            kind = first.identity.kind.value
            if second.role != first.role:
                yield Product(kind, product_id, folder or ".", {HDF5: first.file, TEXT: second.file})
                continue
            if role in flat.CONTENTS and first.file.name.lower() == f"{second.file.name.lower()}.gz":
                yield Product(kind, product_id, first.file.path, {role: first.file, UNPACKED: second.file})
                continue
        for form in forms:
            yield Product(form.identity.kind.value, product_id, form.file.path, {form.role: form.file})


def look_alike(structure: Structure) -> str | None:
    """What an HDF5 file is, if it is plainly some other product."""
    if not structure.kinds_by_rate and structure.algorithm and not kind_of_algorithm(structure.algorithm):
        return phrase("another GPM product ({algorithm}), not GSMaP", algorithm=structure.algorithm[:50])
    return None


def _recognise(file: File) -> _Form | str | None:
    """A granule's form, or what a look-alike is. A file with a granule's name need not be opened."""
    named, role = parse_name(file.name), promised_form(file.name)
    if named and role:
        return _ISRO if named.version == ISRO_VARIANT and role == HDF5 and _is_isros(file) else _Form(role, file, named)
    if reason := next((reason for pattern, reason in _UNSUPPORTED if pattern.fullmatch(file.name)), None):
        return reason
    head = file.peek(hdf5.HEAD_BYTES)
    if hdf5.has_signature(head):
        return _recognise_hdf5(file, named)
    columns = re.findall(r"[a-z-]+", first_line(head).lower())
    if columns == [name.lower() for name in text.COLUMNS]:
        is_hourly = named is not None and named.kind is Kind.HOURLY
        return _Form(TEXT, file, named if named and is_hourly else Identity(Kind.HOURLY, None, None, None))
    if columns[:3] == ["lat", "lon", "rainrate"]:
        return phrase("a GSMaP area CSV: {needs_name}", needs_name=_NEEDS_NAME)
    if named and head.startswith(b"\x1f\x8b"):
        return phrase("a gzipped file with a GSMaP name: unpack it to have it checked")
    return (
        phrase("probably GSMaP as flat binary: {needs_name}", needs_name=_NEEDS_NAME)
        if file.size == 4 * BAND_CELLS
        else None
    )


def _recognise_hdf5(file: File, named: Identity | None) -> _Form | str | None:
    try:
        structure = _structure(file)
    except (LimitError, OSError) as error:
        current_scratch().troubles[file.path] = error
        return None
    except FormatError as error:
        # The metadata and the variables' names are plain text near the start, so they outlast most damage.
        head = file.peek(_SEARCHED_BYTES)
        signs = ((kind, sign) for kind in Kind for sign in (f"AlgorithmID={kind.algorithm}", RATES[kind][0].name))
        traces = (Identity(kind, None, None, None) for kind, sign in signs if sign.encode() in head)
        damaged = named or next(traces, None)
        return (
            _Form(HDF5, file, damaged)
            if damaged
            else phrase("an HDF5 file that cannot be told apart: it {error}", error=error)
        )
    if structure.version == ISRO_VARIANT and structure.has_coordinates:
        return _ISRO
    if reason := look_alike(structure):
        return reason
    is_gsmap = structure.kinds_by_rate or kind_of_algorithm(structure.algorithm)
    identity = structure.identity(named) if is_gsmap else None
    return (
        _Form(NETCDF if structure.is_netcdf else HDF5, file, identity)
        if identity
        else phrase("an HDF5 file, but not GSMaP")
    )


def _structure(file: File) -> Structure:
    with file.open() as stream, hdf5.open_hdf5(stream) as opened:
        return read_structure(opened)


def _is_isros(file: File) -> bool:
    try:
        return _structure(file).has_coordinates
    except (FormatError, LimitError, OSError):
        return False
