"""Before a product joins an Item that an earlier build made of another form, the two are compared."""

from collections.abc import Sequence
from pathlib import Path

from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.catalog.write.contributions import CannotMergeError, Contribution, local_names
from jaxa_stac.config.options import Options
from jaxa_stac.conformance.report import ProductReport
from jaxa_stac.delivery.hrefs import file_at
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.family import Product
from jaxa_stac.stac.items import SHA256_MULTIHASH
from jaxa_stac.validation.comparisons import compare
from jaxa_stac.validation.find import Task
from jaxa_stac.validation.product import check_product


def against_published(
    report: ProductReport, task: Task, others: Sequence[Contribution], folder: Path, urls: AssetUrls, options: Options
) -> ProductReport:
    """The report with what the comparison finds. Raises CannotMergeError if the published files cannot be read."""
    earlier = [_read_again(report, other, folder, urls, options) for other in others]
    comparison = compare([report, *earlier], options, [task])
    if unfinished := next((each for each in comparison.not_checked if each.incomplete), None):
        raise CannotMergeError(
            phrase("it could not be compared with its Item's other files: {reason}", reason=unfinished.reason)
        )
    return comparison.products[0]


def _read_again(
    like: ProductReport, other: Contribution, folder: Path, urls: AssetUrls, options: Options
) -> ProductReport:
    assets = other.item["assets"]
    beside = {key: (folder / name).as_posix() for key, name in local_names(assets).items()}
    try:
        with scratch(options.limits):
            files = {key: file_at(beside.get(key) or urls.local(assets[key]["href"])) for key in other.keys}
            if {key: SHA256_MULTIHASH + file.sha256() for key, file in files.items()} != other.checksums():
                raise FormatError(phrase("it has changed since it was published"))
            return check_product(Product(like.kind, like.id, files[other.keys[0]].path, files), options).report
    except (FormatError, LimitError, OSError) as error:
        raise CannotMergeError(
            phrase(
                "it cannot be compared with the {keys} of its Item ({error}); build both together",
                keys=", ".join(other.keys),
                error=error,
            )
        ) from error
