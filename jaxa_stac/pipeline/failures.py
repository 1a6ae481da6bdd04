"""Reports on what could not even be read as a product."""

import logging
import posixpath

from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.report import Finding, NotChecked, ProductReport, verdict
from jaxa_stac.conformance.rules import ERROR, INFO, Mismatch, Rule
from jaxa_stac.delivery.names import original_name, readable
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.pipeline.options import Options
from jaxa_stac.products.registry import families

logger = logging.getLogger(__name__)

UNKNOWN_KIND = "unknown"
ARCHIVE = Rule(
    "delivery.archive",
    ERROR,
    (),
    "An archive is whole, and is what its name says.",
    "Nothing in a damaged tar.gz is trusted, since its one checksum covers every member.",
    met_real_file=True,
)
LIMIT = Rule("delivery.limit", ERROR, (), "An input is within the configured limits.", met_real_file=True)
UNFINISHED = Rule(
    "delivery.unfinished",
    ERROR,
    (),
    "No product's download is unfinished.",
    "A file such as `N035E138.zip.part` or `.crdownload` is passed over once the finished file is beside it.",
)
COPY = Rule("delivery.copy", INFO, (), "A product's files are delivered once, under their own names.")
COPY_DIFFERS = Rule(
    "delivery.copy-differs",
    ERROR,
    (),
    "The copies of a file are equal byte for byte.",
    "A copy is a browser's ` (1)` file or folder, or an archive beside what it unpacks to.",
)
RULES = (ARCHIVE, LIMIT, UNFINISHED, COPY, COPY_DIFFERS)


class UnfinishedError(Exception):
    """A download tool has marked the file as not complete."""


def failure(error: Exception, kind: str, product_id: str, path: str, options: Options) -> ProductReport:
    name = posixpath.basename(path)
    findings: tuple[Finding, ...] = ()
    if isinstance(error, FormatError):
        reason = f"{name} {error}"
        findings = (finding(ARCHIVE, Mismatch(name, message=f"{reason}.")),)
    elif isinstance(error, LimitError):
        reason = f"{name} is past a limit"
        findings = (finding(LIMIT, Mismatch(name, message=str(error))),)
    elif isinstance(error, UnfinishedError):
        reason = f"{name} is an unfinished download"
        findings = (finding(UNFINISHED, Mismatch(name, message=f"{reason}: let it finish, or download it again.")),)
    elif isinstance(error, OSError):
        reason = f"cannot read {readable(str(error.filename or path))}: {error.strerror or error}"
    else:
        logger.debug("reading %s crashed", path, exc_info=error)
        reason = f"the reader crashed: {error!r}"
    not_checked = (NotChecked("*", reason, incomplete=True),)
    status = verdict(findings, not_checked, options.fail_on)
    return ProductReport(kind=kind, id=product_id, path=path, status=status, findings=findings, not_checked=not_checked)


def unopened(error: Exception, path: str, options: Options) -> ProductReport:
    """For an archive, file or folder whose content is unknown. It goes under the product that its name promises."""
    name = posixpath.basename(path)
    kind, product_id = promised(name) or (UNKNOWN_KIND, name)
    return failure(error, kind, product_id, path, options)


def promised(archive_name: str) -> tuple[str, str] | None:
    """The kind and id of the product that an archive's name promises."""
    name = original_name(archive_name)
    return next(filter(None, (family.archived_product(name) for family in families())), None)
