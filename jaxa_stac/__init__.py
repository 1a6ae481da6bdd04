"""Check Earth-observation deliveries against their format documents, and publish them as STAC."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jaxa_stac.conformance.report import Finding, NotChecked, ProductReport, Report, Status, Unrecognised, Waiver
    from jaxa_stac.conformance.rules import Severity
    from jaxa_stac.errors import InvalidProductError, UsageError
    from jaxa_stac.publishing.build import BuildResult, build
    from jaxa_stac.publishing.check import check
    from jaxa_stac.publishing.create import create_collection, create_item
    from jaxa_stac.publishing.relink import relink
    from jaxa_stac.publishing.remove import remove
    from jaxa_stac.publishing.upload import UploadResult, upload
    from jaxa_stac.validation.validate import validate

__all__ = [
    "BuildResult",
    "Finding",
    "InvalidProductError",
    "NotChecked",
    "ProductReport",
    "Report",
    "Severity",
    "Status",
    "Unrecognised",
    "UploadResult",
    "UsageError",
    "Waiver",
    "build",
    "check",
    "create_collection",
    "create_item",
    "relink",
    "remove",
    "upload",
    "validate",
]

# Loaded on first use, so that `jaxa-stac --help` does not wait for numpy.
_MODULES = {
    "conformance.report": ("Finding", "NotChecked", "ProductReport", "Report", "Status", "Unrecognised", "Waiver"),
    "conformance.rules": ("Severity",),
    "errors": ("InvalidProductError", "UsageError"),
    "publishing.build": ("BuildResult", "build"),
    "publishing.check": ("check",),
    "publishing.create": ("create_collection", "create_item"),
    "publishing.relink": ("relink",),
    "publishing.remove": ("remove",),
    "publishing.upload": ("UploadResult", "upload"),
    "validation.validate": ("validate",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
