"""Reports on what could not even be read as a product."""

import logging
import posixpath

from jaxa_stac.config.options import Options
from jaxa_stac.conformance.delivery_rules import ARCHIVE, LIMIT, UNFINISHED
from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.report import Finding, NotChecked, ProductReport, verdict
from jaxa_stac.conformance.rules import Mismatch
from jaxa_stac.delivery.names import original_name, readable
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.language.foreign import cause_of
from jaxa_stac.language.phrases import phrase, words_of
from jaxa_stac.products.registry import families

logger = logging.getLogger(__name__)

UNKNOWN_KIND = "unknown"


class UnfinishedError(Exception):
    """A download tool has marked the file as not complete."""


def failure(error: Exception, kind: str, product_id: str, path: str, options: Options) -> ProductReport:
    name = posixpath.basename(path)
    findings: tuple[Finding, ...] = ()
    if isinstance(error, FormatError):
        reason = phrase("{name} {cause}", name=name, cause=error)
        findings = (finding(ARCHIVE, Mismatch(name, message=phrase("{name} {cause}.", name=name, cause=error))),)
    elif isinstance(error, LimitError):
        reason = phrase("{name} is past a limit", name=name)
        findings = (finding(LIMIT, Mismatch(name, message=words_of(error))),)
    elif isinstance(error, UnfinishedError):
        reason = phrase("{name} is an unfinished download", name=name)
        findings = (
            finding(
                UNFINISHED,
                Mismatch(name, message=phrase("{reason}: let it finish, or download it again.", reason=reason)),
            ),
        )
    elif isinstance(error, OSError):
        reason = phrase(
            "cannot read {name}: {error}", name=readable(str(error.filename or path)), error=cause_of(error)
        )
    else:
        logger.debug("reading %s crashed", path, exc_info=error)
        reason = phrase("the reader crashed: {error}", error=repr(error))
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
