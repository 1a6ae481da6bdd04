from collections.abc import Iterator

from jaxa_stac.conformance.report import Report
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.pipeline.conclude import conclude
from jaxa_stac.pipeline.examine import Examined
from jaxa_stac.pipeline.find import Task, plan
from jaxa_stac.pipeline.options import Paths, load_options
from jaxa_stac.pipeline.workers import run_tasks


def validate(
    paths: Paths,
    *,
    partial: bool = False,
    quick: bool = False,
    fail_on: str = "error",
    config: PathLike | None = None,
) -> Report:
    """Check every product under these files, folders or archives against its format document.

    Args:
        paths: One path or several.
        partial: Accept products with files missing.
        quick: Read headers and metadata only.
        fail_on: `error` or `warning`: the severity from which a finding fails its product.
        config: A TOML config file.

    Raises:
        UsageError: For a bad argument or config. Bad data never raises: it is in the report.
    """
    options = load_options(config, partial=partial, quick=quick, fail_on=fail_on)
    found = plan(paths, options)
    products, unrecognised = found.failures, found.unrecognised
    results: Iterator[tuple[Task, Examined[None]]] = run_tasks(found.tasks, options)
    for _, examined in results:
        products += [report for report, _ in examined.products]
        unrecognised += examined.unrecognised
    return conclude(products, unrecognised, options)
