"""Reports on what could not even be read as a product."""

import logging
import posixpath

from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.report import Finding, NotChecked, ProductReport, verdict
from jaxa_stac.conformance.rules import ERROR, Mismatch, Rule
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
RULES = (ARCHIVE, LIMIT)


def failure(error: Exception, kind: str, product_id: str, path: str, options: Options) -> ProductReport:
    name = posixpath.basename(path)
    findings: tuple[Finding, ...] = ()
    if isinstance(error, FormatError):
        reason = f"{name} {error}"
        findings = (finding(ARCHIVE, Mismatch(name, message=reason)),)
    elif isinstance(error, LimitError):
        reason = f"{name} is past a limit"
        findings = (finding(LIMIT, Mismatch(name, message=str(error))),)
    elif isinstance(error, OSError):
        reason = f"cannot read {error.filename or path}: {error.strerror or error}"
    else:
        logger.debug("reading %s crashed", path, exc_info=error)
        reason = f"the reader crashed: {error!r}"
    not_checked = (NotChecked("*", reason, incomplete=True),)
    status = verdict(findings, not_checked, options.fail_on)
    return ProductReport(kind=kind, id=product_id, path=path, status=status, findings=findings, not_checked=not_checked)


def unopened(error: Exception, path: str, options: Options) -> ProductReport:
    """For an archive, file or folder whose content is unknown. It goes under the product that its name promises."""
    name = posixpath.basename(path)
    promises = (family.archived_product(name) for family in families())
    kind, product_id = next(filter(None, promises), (UNKNOWN_KIND, name))
    return failure(error, kind, product_id, path, options)
