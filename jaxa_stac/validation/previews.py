"""Quick-looks for the HTML report, made while a product's files are still unpacked."""

import logging
import warnings
from collections import Counter
from dataclasses import replace
from typing import Any

from jaxa_stac.config.options import Options
from jaxa_stac.conformance.report import ProductReport, Status
from jaxa_stac.products.family import Family

logger = logging.getLogger(__name__)

SIZE = 160


def quick_look(family: Family[Any], facts: Any) -> bytes | None:
    """As WebP. A picture is a courtesy: failing to make one never changes a verdict."""
    from rasterio.errors import NotGeoreferencedWarning
    from rasterio.io import MemoryFile

    try:
        picture = family.preview(facts, SIZE)
        if picture is None:
            return None
        height, width, bands = picture.shape
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning), MemoryFile() as file:
            with file.open(driver="WEBP", width=width, height=height, count=bands, dtype="uint8", quality=70) as image:
                image.write(picture.transpose(2, 0, 1))
            return bytes(file.read())
    except Exception:
        logger.debug("no quick-look", exc_info=True)
        return None


class PreviewBudget:
    """Keeps a run's quick-looks within a size. Products that passed cannot use up the share of those that did not."""

    MOST_TASKS = 500
    """In a longer run, none are made of products that passed."""
    SHARE_BYTES = 2_000_000

    def __init__(self) -> None:
        self._spent: Counter[bool] = Counter()

    @classmethod
    def for_run(cls, options: Options, tasks: int) -> Options:
        return replace(options, preview_passed=tasks <= cls.MOST_TASKS)

    def admit(self, report: ProductReport) -> ProductReport:
        if report.preview is None:
            return report
        passed = report.status is Status.PASSED
        self._spent[passed] += len(report.preview)
        return report if self._spent[passed] <= self.SHARE_BYTES else replace(report, preview=None)
