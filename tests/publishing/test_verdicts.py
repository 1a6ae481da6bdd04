"""Random histories of sound and damaged hours, against a model of which of them may be published."""

import functools
import hashlib
import itertools
import os
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from isal import igzip

import jaxa_stac
from jaxa_stac.catalog.write import lease
from tests.catalog.products import BASE_URL, items
from tests.products.gsmap.granules import flat, flat_cells
from tests.publishing.buckets import Reader, second_writer
from tests.s3 import CUT_AFTER, CUT_BEFORE
from tests.support import tree

pytestmark = pytest.mark.slow

HOURS = ["2024-06-30T22", "2024-06-30T23", "2024-07-01T00", "2024-07-01T01"]
"""Each is near enough to every other to be compared with it."""
hours = st.sampled_from(HOURS)
batches = st.lists(hours, min_size=1, unique=True)


class Rain(NamedTuple):
    """What a file holds."""

    hour: str
    is_revised: bool = False
    is_flipped: bool = False


@functools.cache
def file_of(rain):
    with tempfile.TemporaryDirectory() as folder:
        path = flat(Path(folder), time=rain.hour)
        cells = flat_cells(path)
    cells = np.where(cells > 0, cells / 2, cells) if rain.is_revised else cells
    return path.name, igzip.compress(cells[:: -1 if rain.is_flipped else 1].tobytes(), 1, mtime=0)


@functools.cache
def checksum(rain):
    return "1220" + hashlib.sha256(file_of(rain)[1]).hexdigest()


def item_id(hour):
    return f"{hour.replace('-', '')}_STD_v8.0000.0"


def failing(series):
    """The model: an hour fails if it repeats another, or unless more hours lie its way than the other way."""
    copies, ways = Counter(series.values()), Counter(each.is_flipped for each in series.values())
    return {hour for hour, it in series.items() if copies[it] > 1 or ways[it.is_flipped] <= ways[not it.is_flipped]}


class History(RuleBasedStateMachine):
    """Subclasses say where the catalog is, and how a build is stopped."""

    def __init__(self):
        super().__init__()
        self.home = Path(tempfile.mkdtemp()).resolve()
        self.downloads, self.published, self.options = {}, {}, {}
        self.seen = {}
        """By checksum, all that was ever delivered."""
        self.environment = patch.dict(os.environ, XDG_CACHE_HOME=str(self.home / "cache"))
        self.environment.start()

    def teardown(self):
        self.environment.stop()
        shutil.rmtree(self.home)

    def path(self, hour):
        return self.home / file_of(Rain(hour))[0]

    def items(self, catalog=None):
        return {item: each.document for item, each in items(catalog or self.catalog).items()}

    def reachable(self, *catalog):
        found = self.items(*catalog)
        assert {each["properties"]["conformance:status"] for each in found.values()} <= {"passed"}
        sums = {
            hour: found[item_id(hour)]["assets"]["rate"]["file:checksum"] for hour in HOURS if item_id(hour) in found
        }
        return {hour: self.seen[each] for hour, each in sums.items()}

    def batch(self, chosen):
        """What the chosen downloads hold, and the newcomers among them that must not be published."""
        for hour in set(chosen) - self.downloads.keys():
            self.deliver(hour, "sound")
        delivered = {hour: self.downloads[hour] for hour in chosen}
        newcomers = {hour for hour in chosen if delivered[hour] != self.published.get(hour)}
        return delivered, newcomers & failing(self.published | delivered)

    def assert_grown(self, now, delivered, barred):
        assert now.keys() >= self.published.keys(), "an Item is lost"
        for hour, rain in now.items():
            is_new = rain != self.published.get(hour)
            assert not is_new or (rain == delivered.get(hour) and hour not in barred), (
                f"{hour} failed, and is published"
            )

    @rule(hour=hours, how=st.sampled_from(["sound", "revised", "flipped", "flipped", "repeated"]))
    def deliver(self, hour, how):
        source = HOURS[HOURS.index(hour) - 1] if how == "repeated" else hour
        self.downloads[hour] = rain = Rain(source, how == "revised", how == "flipped")
        self.seen[checksum(rain)] = rain
        self.path(hour).write_bytes(file_of(rain)[1])

    @rule(hour=hours, how=st.sampled_from(["revised", "flipped", "repeated"]))
    def deliver_and_build(self, hour, how):
        self.deliver(hour, how)
        self.build([hour])

    @rule(chosen=batches)
    def build(self, chosen):
        delivered, barred = self.batch(chosen)
        result = jaxa_stac.build(map(self.path, chosen), self.catalog, replace=True, workers=1, **self.options)
        self.assert_grown(now := self.reachable(), delivered, barred)
        passed = {each.id for each in result.report.products if each.status == "passed"}
        for hour, rain in delivered.items():
            assert (now.get(hour) == rain) == (item_id(hour) in passed or self.published.get(hour) == rain)
        if not barred:
            assert now == self.published | delivered
        assert result.report.exit_code == (1 if failing(self.published | delivered) & self.in_question(chosen) else 0)
        self.published = now

    def in_question(self, chosen):
        """A tie between two Items is no concern of a build that has neither."""
        series = self.published | {hour: self.downloads[hour] for hour in chosen}
        ways = Counter(each.is_flipped for each in series.values())
        return set(chosen) | {hour for hour, it in series.items() if ways[it.is_flipped] < ways[not it.is_flipped]}

    @precondition(lambda self: self.published)
    @rule(data=st.data())
    def remove(self, data):
        hour = data.draw(st.sampled_from(sorted(self.published)))
        jaxa_stac.remove(self.catalog, item_id(hour))
        del self.published[hour]
        assert self.reachable() == self.published

    @rule()
    def lose_the_cache(self):
        shutil.rmtree(self.home / "cache", ignore_errors=True)

    @rule()
    def delete_the_downloads(self):
        for hour in self.downloads:
            self.path(hour).unlink()
        self.downloads = {}


class FolderHistory(History):
    saboteur = None

    @initialize(assets=st.sampled_from(["link", "copy"]))
    def begin(self, assets):
        self.catalog = self.home / "catalog"
        jaxa_stac.build([], self.catalog, base_url=BASE_URL, assets=assets)

    @rule(chosen=batches, how=st.sampled_from(["SIGKILL", "SIGINT", "ENOSPC"]), after=st.integers(0, 60))
    def stop_a_build(self, chosen, how, after):
        delivered, barred = self.batch(chosen)
        arguments = (*map(self.path, chosen), "--output", self.catalog, "--replace", "--workers", 1)
        self.saboteur(how, self.catalog, after, "build", *arguments)
        self.assert_stopped_safely(delivered, barred)

    def assert_stopped_safely(self, delivered, barred):
        assert self.reachable().keys() >= self.linked
        sendable = b"".join(data for name, data in tree(self.catalog).items() if not name.startswith("."))
        unpublished = {delivered[hour] for hour in barred} - {
            *self.ever_published,
            *map(delivered.get, {*delivered} - barred),
        }
        assert not [rain for rain in unpublished if checksum(rain).encode() in sendable]
        # The next command finishes what was committed. That is tried on a copy, to leave it to the next step.
        finished = shutil.copytree(self.catalog, self.home / "finished")
        jaxa_stac.relink(finished)
        self.assert_grown(now := self.reachable(finished), delivered, barred)
        shutil.rmtree(finished)
        self.published = now

    @invariant()
    def only_finished_work_is_reachable(self):
        reachable = self.reachable()
        self.ever_published = {*getattr(self, "ever_published", ()), *self.published.values()}
        assert reachable.keys() <= self.published.keys()
        assert set(reachable.values()) <= self.ever_published
        self.linked = reachable.keys()


class BucketHistory(History):
    """Its builds are stopped by a line that goes dead, and a second writer comes between a build's requests."""

    bucket = relay = None

    @initialize(assets=st.sampled_from(["copy", "link"]))
    def begin(self, assets):
        self.catalog = f"{self.bucket.url}/{self.home.name}"
        self.reader = Reader(self.relay, f"{self.home.name}/")
        urls = {str(self.home): "https://example.com/data"} if assets == "link" else None
        self.options = {"asset_urls": urls}
        jaxa_stac.build([], self.catalog, base_url=BASE_URL, assets=assets, **self.options)

    def items(self):
        return self.reader.items()

    @rule(chosen=batches, how=st.sampled_from([CUT_BEFORE, CUT_AFTER]), after=st.integers(0, 30), lasts=st.booleans())
    def cut_the_line(self, chosen, how, after, lasts):
        delivered, barred = self.batch(chosen)
        writes = itertools.count()

        def cut(request):
            number = next(writes) if request.command != "GET" else -1
            if number == after:
                self.relay.fault = lambda request: CUT_BEFORE if lasts else None
                return how
            return None

        self.relay.fault = cut
        try:
            jaxa_stac.build(map(self.path, chosen), self.catalog, replace=True, workers=1, **self.options)
        except OSError:
            assert lasts
        self.relay.fault = lambda request: None
        self.assert_grown(self.reachable(), delivered, barred)
        with patch.object(lease, "SECONDS", 0.3):
            jaxa_stac.build([], self.catalog)
        self.assert_grown(now := self.reachable(), delivered, barred)
        self.published = now

    @rule(ours=hours, theirs=hours, after=st.integers(0, 25))
    def race(self, ours, theirs, after):
        """Whichever of the two commits first, the catalog is as after one build and then the other."""
        delivered = {**self.batch([ours])[0], **self.batch([theirs])[0]}
        outcomes = []
        for order in ((ours, theirs), (theirs, ours)):
            outcomes.append(series := dict(self.published))
            for hour in order:
                series |= {} if hour in failing(series | {hour: delivered[hour]}) else {hour: delivered[hour]}
        with second_writer(self.relay, after, [self.path(theirs)], self.catalog, replace=True, **self.options):
            jaxa_stac.build(self.path(ours), self.catalog, replace=True, workers=1, **self.options)
        self.published = self.reachable()
        assert self.published in outcomes

    @invariant()
    def no_reader_has_met_a_dead_link(self):
        assert (self.reader.dead_links, self.reachable()) == ([], self.published)

    def teardown(self):
        if hasattr(self, "catalog") and not sys.exception():
            before = self.bucket.contents(f"{self.home.name}/")
            jaxa_stac.relink(self.catalog)
            assert self.bucket.contents(f"{self.home.name}/") == before, "links or summaries were out of date"
        super().teardown()


def run(machine, examples, **fixtures):
    examples = int(os.environ.get("JAXA_STAC_HISTORIES", examples))
    # Shrinking a history takes minutes.
    limits = settings(max_examples=examples, stateful_step_count=20, phases=[Phase.generate])
    run_state_machine_as_test(type(machine.__name__, (machine,), fixtures), settings=limits)


def test_no_history_publishes_what_failed_or_loses_what_was_published(saboteur):
    run(FolderHistory, 12, saboteur=staticmethod(saboteur))


def test_nor_does_one_in_a_bucket(bucket, relay):
    run(BucketHistory, 6, bucket=bucket, relay=relay)
