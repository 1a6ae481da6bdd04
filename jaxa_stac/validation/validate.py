from collections.abc import Generator
from contextlib import closing

from jaxa_stac.config.options import Options, Paths, load_options, path_list
from jaxa_stac.conformance.report import Report
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.validation.comparisons import compare, mark_duplicate_ids
from jaxa_stac.validation.delivery import check_delivery
from jaxa_stac.validation.find import Task, plan
from jaxa_stac.validation.previews import PreviewBudget
from jaxa_stac.validation.task import TaskResult, run_tasks
from jaxa_stac.workers.execution import Execution, Progress


def validate(
    paths: Paths,
    *,
    partial: bool = False,
    quick: bool = False,
    fail_on: str = "error",
    config: PathLike | None = None,
    expect: Paths = (),
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Report:
    """Check every product under these files, folders or archives against its format document.

    Args:
        paths: One path or several.
        partial: Accept products with files missing.
        quick: Read headers and metadata only.
        fail_on: `error` or `warning`: the severity from which a finding fails its product.
        config: A TOML config file. Unlike the command, this function looks for none by itself.
        expect: One file or several that list what should be there: ids, boxes, time ranges or checksums.
            An entry that begins with a kind, such as `aw3d30 138,34,141,37`, may stand for a file.
        workers: How many processes to use. By default one for each core available.
        scheduler: The address of a dask.distributed scheduler whose workers share the storage.
        progress: Called with the number of tasks done and their total.

    Raises:
        UsageError: For a bad argument or config. Bad data never raises: it is in the report.
    """
    options = load_options(config, partial=partial, quick=quick, fail_on=fail_on, expect=expect)
    return run_validation(paths, options, Execution(workers, scheduler, progress))


def run_validation(paths: Paths, options: Options, execution: Execution) -> Report:
    paths = path_list(paths)
    found = plan(paths, options)
    products, unrecognised = found.failures, found.unrecognised
    budget = PreviewBudget()
    options = budget.for_run(options, len(found.tasks))
    results: Generator[tuple[Task, TaskResult[None]], None, None] = run_tasks(found.tasks, options, None, execution)
    with closing(results):
        for _, result in results:
            products += [budget.admit(report) for report, _ in result.products]
            unrecognised += result.unrecognised
    comparison = compare(products, options=options, tasks=found.tasks)
    products = mark_duplicate_ids(list(map(comparison.verdict, products)), options, found.tasks)
    return check_delivery(products, comparison, unrecognised, options, paths)
