"""Updating and checking catalogs of a real archive's size."""

import functools
import itertools
import shutil
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import orjson

import jaxa_stac
from benchmarks.child import in_child
from benchmarks.clock import clock
from benchmarks.harness import (
    SHRINK,
    Case,
    Row,
    as_fast,
    at_most,
    benchmark,
    compare,
    medians,
    memory_row,
    ratio_row,
)

BASE_URL = "https://example.com/stac"
FIRST_HOUR = datetime(2000, 1, 1, tzinfo=UTC)


@benchmark("`build` again, and `check`, on 200 AW3D30 tiles")
def tiles(folder: Path) -> Iterator[Row]:
    from jaxa_stac.products.aw3d30.synth import SyntheticTile

    # Polar tiles have a sixth of the pixels. That saves 9 GB, and makes the first build a harder baseline.
    count, catalog = 200 // SHRINK, folder / "catalog"
    for number in range(count):
        SyntheticTile(f"N{80 + number // 20:03}E{number % 20:03}").write(folder / "tiles")

    def build(unchanged: int) -> None:
        result = jaxa_stac.build(folder / "tiles", catalog, base_url=BASE_URL, workers=1)
        assert (result.published, result.unchanged) == (count, unchanged)

    first = Case("the first build", lambda: build(0), prepare=lambda: shutil.rmtree(catalog, ignore_errors=True))
    again = Case(f"`build` again with nothing changed, {count} synthetic zone IV tiles", lambda: build(count))
    first_seconds, again_seconds = medians(first, again, rounds=3, warm_up=False)
    yield ratio_row(again.name, again_seconds, first.name, first_seconds, at_most(0.05))
    yield checking("AW3D30", catalog, count)


@benchmark("Writing 100,000 Items, and adding one")
def hours(folder: Path) -> Iterator[Row]:
    from jaxa_stac.products.gsmap.synth import SyntheticGranule

    granule = SyntheticGranule(f"{FIRST_HOUR:%Y-%m-%dT%H}").write(folder)
    small, middle, large = (count // SHRINK for count in (1_000, 10_000, 100_000))
    runs = {count: in_child(write_hours, granule, folder / str(count), count) for count in (small, middle, large)}
    work = f"Writing {large:,} GSMaP Items"
    yield ratio_row(work, runs[large].value, f"{middle:,} Items", runs[middle].value, at_most(12))
    yield memory_row(work, runs[large].peak_bytes, under_mb=500)
    yield checking("GSMaP", folder / str(small), small)

    def adding(name: str, count: int) -> Case:
        later, paths = itertools.count(count), []

        def deliver() -> None:
            # A hundred lines of text, so that reading the granule does not hide the catalog's cost.
            hour = f"{FIRST_HOUR + timedelta(hours=next(later)):%Y-%m-%dT%H}"
            paths.append(SyntheticGranule(hour, form="text", bbox=(130, 30, 131, 31)).write(folder))

        def add() -> None:
            assert jaxa_stac.build(paths[-1], folder / str(count), workers=1).published == 1

        return Case(name, add, prepare=deliver)

    yield compare(adding(f"Adding a granule to {large:,} Items", large), adding(f"to {small:,}", small), at_most(1.5))


def write_hours(granule: Path, catalog: Path, count: int) -> float:
    """Seconds for all that a build does after its workers, on copies of one granule's result for `count` hours."""
    from jaxa_stac.catalog.hrefs import AssetUrls
    from jaxa_stac.catalog.write.files import unique_path
    from jaxa_stac.catalog.write.folders import item_address
    from jaxa_stac.catalog.write.opening import opened, store_at
    from jaxa_stac.catalog.write.writer import write_catalog
    from jaxa_stac.config.options import load_options
    from jaxa_stac.conformance.report import Fingerprint
    from jaxa_stac.products.family import Product
    from jaxa_stac.publishing.cache import BuildCache
    from jaxa_stac.publishing.commit import commit
    from jaxa_stac.publishing.drafts import ItemOptions, draft_item
    from jaxa_stac.publishing.fates import Terms
    from jaxa_stac.publishing.neighbours import Neighbours
    from jaxa_stac.publishing.remove import collection_text
    from jaxa_stac.publishing.stage import Stage
    from jaxa_stac.publishing.staged import DRAFT, Staged
    from jaxa_stac.publishing.unchanged import EarlierBuilds
    from jaxa_stac.validation import comparisons
    from jaxa_stac.validation.delivery import check_delivery
    from jaxa_stac.validation.find import plan
    from jaxa_stac.validation.task import TaskResult, TaskRunner

    options, urls = load_options(), AssetUrls({str(granule.parent): "https://example.com/data"})
    with opened(store := store_at(catalog)), closing(BuildCache(store)) as cache:
        item_options = ItemOptions(store=store, assets="link", urls=urls, include_invalid=False)
        (task,) = plan(granule, options).tasks
        ((report, first),) = TaskRunner(options, functools.partial(draft_item, options=item_options)).run(task).products
        text = collection_text(report.kind)
        assert isinstance(task, Product)
        assert isinstance(first, Staged)
        assert first.draft
        assert text
        template, file = (first.draft / DRAFT).read_bytes(), task.files["data"]

        start = clock()
        paths = (f"{file.location}.{number}" for number in range(count))
        tasks = [replace(task, path=path, files={"data": replace(file, path=path, location=path)}) for path in paths]
        earlier = EarlierBuilds(cache, store, [])
        stage = Stage(earlier, options, item_options)
        for number, each in enumerate(tasks):
            item = _at_hour(template, FIRST_HOUR + timedelta(hours=number))
            (draft := unique_path(store.scratch)).mkdir()
            (draft / DRAFT).write_bytes(orjson.dumps(item))
            address, origins = item_address(text, item["id"]) or (), {"data": each.path}
            staged = replace(first, address=address, origins=origins, names={each.path: file.name}, draft=draft)
            # Hours with the same pixels would fail.
            own = Fingerprint({"pixels": number.to_bytes(16)}, origins, item["id"])
            stage.add(each, TaskResult([(replace(report, id=item["id"], path=each.path, fingerprint=own), staged)]))
        terms = Terms(functools.partial(comparisons.compare, options=options, tasks=tasks), False, False)
        decision = Neighbours(store, cache, urls, options).decide(stage.products, terms)
        committing = functools.partial(commit, decision.fates, earlier=earlier, partial=False)
        fates = write_catalog(store, collection_text, committing, base_url=BASE_URL)
        stage.clear(tasks)
    assert check_delivery((each.report for each in fates), decision.comparison, [], options).status == "passed"
    assert sum(each.is_put for each in fates) == count
    return clock() - start


def _at_hour(template: bytes, hour: datetime) -> Any:
    for form in ("%Y%m%dT%H", "%Y-%m-%dT%H"):
        template = template.replace(f"{FIRST_HOUR:{form}}".encode(), f"{hour:{form}}".encode())
    return orjson.loads(template)


def checking(family: str, catalog: Path, count: int) -> Row:
    """Ours reads the files and follows their links. pystac has its Items in memory, and its schemas."""
    import pystac
    from pystac.validation import JsonSchemaSTACValidator

    from jaxa_stac.stac.schemas import load_schema

    class Offline(JsonSchemaSTACValidator):
        def _get_schema(self, schema_uri: str) -> dict[str, Any]:
            return self.schema_cache.get(schema_uri) or load_schema(schema_uri)

    validator = Offline()
    sample = list(itertools.islice(pystac.Catalog.from_file(catalog / "catalog.json").get_items(recursive=True), 10))

    def check() -> None:
        assert jaxa_stac.check(catalog, quick=True).status == "passed"

    def validate() -> None:
        for item in sample:
            item.validate(validator)

    work = Case(f"`check --quick`, for each {family} Item", check, per=count)
    return compare(work, Case("pystac's `validate`", validate, per=len(sample)), as_fast(50), rounds=3)
