"""The parent's part of a build: takes each task's result into the catalog, and keeps the score.

A product's verdict is final only when it has been compared with the others, at the end of the run. A new Item is
published at once all the same, so that a long build that is stopped keeps its work, and is withdrawn if it then fails.
Whatever would change the data of an Item that exists waits for the end, since that could not be undone.
"""

import pickle
import shutil
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from jaxa_stac.catalog.layout import Address, item_file
from jaxa_stac.catalog.write.contributions import CannotMergeError, Contribution, stored_contributions
from jaxa_stac.catalog.write.writer import CatalogWriter
from jaxa_stac.config.options import Options
from jaxa_stac.conformance.delivery_rules import DUPLICATE_ID
from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.report import ProductReport, Status, Unrecognised
from jaxa_stac.conformance.rules import Mismatch
from jaxa_stac.language.phrases import phrase, words_of
from jaxa_stac.products.registry import family_of
from jaxa_stac.publishing.cache import BuildCache
from jaxa_stac.publishing.forms import against_published
from jaxa_stac.publishing.id_conflicts import Action, Claims, Decision
from jaxa_stac.publishing.item import refusal, unfinished
from jaxa_stac.publishing.staging import ItemOptions, StagedItem, with_verdict
from jaxa_stac.publishing.unchanged import EarlierBuilds, Outcome, TaskOutcome
from jaxa_stac.validation.comparisons import Comparison, compare, duplicate_id
from jaxa_stac.validation.find import Task
from jaxa_stac.validation.task import TaskResult
from jaxa_stac.workers.backlog import Backlog

UNREADABLE = phrase("it could not be read")


class Publisher:
    """Call `skip_unchanged`, `accept` for each task that it returns, `finish`, and in any case `close`."""

    def __init__(
        self, writer: CatalogWriter, cache: BuildCache, options: Options, item_options: ItemOptions, *, replace: bool
    ) -> None:
        self._writer, self._cache, self._options, self._item_options = writer, cache, options, item_options
        self._urls = item_options.urls
        settings = [options.fingerprint(), item_options.include_invalid, self._urls.pairs]
        self._earlier = EarlierBuilds(cache, writer.folder, [*settings, writer.base_url])
        self._claims = Claims(replace=replace)
        self._new: set[Address] = set()
        self._waiting: list[tuple[Task, TaskOutcome, range]] = []
        """The tasks with products that wait, each with the places of its products in `outcomes`."""
        self._staged = Backlog()
        """The StagedItem of each product that waits, by its place in `outcomes`."""
        self._contested: set[Address] = set()
        self.outcomes: list[Outcome] = []
        self.unrecognised: list[Unrecognised] = []

    def skip_unchanged(self, tasks: Sequence[Task]) -> list[Task]:
        """Count in the tasks whose outcome still stands, and return the others."""
        pending: list[tuple[Task, TaskOutcome | None]] = []
        for task in tasks:
            key = self._earlier.task_key(task)
            earlier = self._earlier.recall(key, task)
            if earlier and any(map(self._changes_mode, earlier.outcomes)):
                earlier = None
            if earlier and all(self._is_owner(key, each) for each in earlier.outcomes):
                self._count(earlier)
            else:
                pending.append((task, earlier))
        # A second copy of a product stands only for as long as the first is in the run too.
        changed = []
        for task, earlier in pending:
            if earlier and all(map(self._is_copy, earlier.outcomes)):
                self._count(earlier)
            else:
                changed.append(task)
        return changed

    def accept(self, task: Task, result: TaskResult[StagedItem]) -> None:
        key, first = self._earlier.task_key(task), len(self.outcomes)
        for report, staged in result.products:
            if staged and staged.full_disk:
                raise staged.full_disk
            if not staged or not staged.contribution:
                outcome = self._left_out(key, Outcome(report, staged.reason if staged else UNREADABLE))
            elif self._must_wait(staged.address, staged.contribution):
                self._contested.add(staged.address)
                self._staged.put(len(self.outcomes), pickle.dumps(staged))
                outcome = Outcome(report, "", staged.address, staged.contribution.checksums())
            else:
                outcome = self._publish(key, report, staged)
            self.outcomes.append(outcome)
        self.unrecognised += result.unrecognised
        places, whole = range(first, len(self.outcomes)), TaskOutcome(self.outcomes[first:], result.unrecognised)
        if any(place in self._staged for place in places):
            self._waiting.append((task, whole, places))
        else:
            self._earlier.remember(key, task, whole)

    def finish(self, unreadable: Sequence[ProductReport], tasks: Sequence[Task]) -> Comparison:
        """Compare the run's products, and publish or withdraw by the result. `unreadable` had no task."""
        self.outcomes += [Outcome(report, UNREADABLE) for report in unreadable]
        comparison = compare([outcome.report for outcome in self.outcomes], self._options, tasks)
        compared: dict[Address, set[str]] = defaultdict(set)
        withdrawn = []
        for place, report in enumerate(comparison.products):
            outcome = self.outcomes[place]
            if place not in self._staged and report is not outcome.report:
                self.outcomes[place] = self._reconsider(outcome, report)
                if self.outcomes[place].reason and not outcome.reason and outcome.address in self._new:
                    withdrawn.append(outcome.address)
            if outcome.address in self._contested and not outcome.reason and self._may_publish(report):
                compared[outcome.address].update(outcome.checksums)
        self._writer.remove(withdrawn)
        for address in withdrawn:
            self._claims.drop(address)
            self._earlier.note_withdrawal(address)
        for task, whole, places in self._waiting:
            self._release(task, whole, places, comparison.products, compared)
        comparison.products = [outcome.report for outcome in self.outcomes]
        return comparison

    def close(self) -> None:
        self._staged.close()

    def _count(self, result: TaskOutcome) -> None:
        self.unrecognised += result.unrecognised
        self.outcomes += result.outcomes
        for outcome in result.outcomes:
            if not outcome.reason:
                self._claims.add(outcome.address, outcome.checksums, outcome.report.path)
                self._writer.ensure_linked(outcome.address)

    def _stored(self, address: Address) -> list[Contribution]:
        return stored_contributions(self._writer.folder.joinpath(*address))

    def _changes_mode(self, outcome: Outcome) -> bool:
        return self._item_options.is_outright and not outcome.reason and outcome.mode != self._item_options.assets

    def _is_owner(self, key: str, outcome: Outcome) -> bool:
        owners = self._earlier.owners(outcome.address) if outcome.checksums else {}
        return all(owners.get(asset) == key for asset in outcome.checksums)

    def _is_copy(self, outcome: Outcome) -> bool:
        if outcome.reason:
            return True
        stored = self._stored(outcome.address)
        return self._claims.decide(outcome.address, outcome.checksums, stored, lambda *_: False).action is Action.KEEP

    def _must_wait(self, address: Address, contribution: Contribution) -> bool:
        if address in self._contested:
            return True
        if not self._writer.folder.joinpath(*address).exists():
            return self._earlier.was_withdrawn(address)
        return contribution.checksums() not in [each.checksums() for each in self._stored(address)]

    def _may_publish(self, report: ProductReport) -> bool:
        return report.status is Status.PASSED or self._item_options.include_invalid

    def _reconsider(self, outcome: Outcome, report: ProductReport) -> Outcome:
        """For a product that did not wait, and about which the comparison has found something."""
        if outcome.reason or report.status is outcome.report.status:
            return replace(outcome, report=report)
        if not self._may_publish(report):
            reason = refusal(report) if outcome.address in self._new else _stays(refusal(report), outcome.address[-1])
            return Outcome(report, reason, outcome.address)
        stored = self._stored(outcome.address)
        for own in (each for each in stored if each.checksums() == outcome.checksums):
            others = [each for each in stored if each is not own]
            self._writer.put(outcome.address, with_verdict(own, outcome.report, report), others)
        return replace(outcome, report=report)

    def _release(
        self,
        task: Task,
        whole: TaskOutcome,
        places: range,
        reports: Sequence[ProductReport],
        compared: dict[Address, set[str]],
    ) -> None:
        """Publish the products of a task that waited. `compared` has the assets that this run has judged together."""
        key, own = self._earlier.task_key(task), list(whole.outcomes)
        stands = True
        for number, place in enumerate(places):
            if place in self._staged:
                staged: StagedItem = pickle.loads(self._staged.pop(place))
                alone = own[number].report
                outcome = self._publish_compared(key, task, alone, reports[place], staged, compared[staged.address])
                self.outcomes[place], own[number] = outcome, replace(outcome, report=alone)
                stands = stands and not outcome.reason and outcome.report.status is alone.status
        if stands:  # a verdict that rests on other products may be another next time
            self._earlier.remember(key, task, TaskOutcome(own, whole.unrecognised))

    def _publish_compared(
        self, key: str, task: Task, alone: ProductReport, report: ProductReport, staged: StagedItem, compared: set[str]
    ) -> Outcome:
        assert staged.contribution
        others = [each for each in self._stored(staged.address) if compared.isdisjoint(each.keys)]
        if others and self._may_publish(report) and family_of(report.kind).has_forms:
            folder = self._writer.folder.joinpath(*staged.address)
            try:
                report = against_published(report, task, others, folder, self._urls, self._options)
            except CannotMergeError as error:
                return Outcome(unfinished(report, words_of(error)), words_of(error))
        if not self._may_publish(report):
            return self._left_out(key, Outcome(report, refusal(report)))
        if report.status is not alone.status:
            if any(each.keys != staged.contribution.keys for each in self._stored(staged.address)):
                return Outcome(report, phrase("it fails beside the other products, so it does not join their Item"))
            staged = replace(staged, contribution=with_verdict(staged.contribution, alone, report))
        return self._publish(key, report, staged)

    def _left_out(self, key: str, outcome: Outcome) -> Outcome:
        address = self._earlier.earlier_address(key, outcome.report)
        if not address or not self._writer.folder.joinpath(*address, item_file(address[-1])).exists():
            return outcome
        return replace(outcome, reason=_stays(outcome.reason, address[-1]), address=address)

    def _publish(self, key: str, report: ProductReport, staged: StagedItem) -> Outcome:
        try:
            outcome = self._place(key, report, staged)
        except CannotMergeError as error:
            outcome = Outcome(unfinished(report, words_of(error)), words_of(error))
        finally:
            if staged.folder:
                shutil.rmtree(staged.folder, ignore_errors=True)
        if outcome.reason:
            return self._left_out(key, outcome)
        self._claims.add(outcome.address, outcome.checksums, report.path)
        self._writer.ensure_linked(outcome.address)
        return outcome

    def _place(self, key: str, report: ProductReport, staged: StagedItem) -> Outcome:
        assert staged.contribution
        address, checksums = staged.address, staged.contribution.checksums()

        def came_from_here(earlier: Contribution, asset: str) -> bool:
            href = staged.origins[asset]
            is_linked = earlier.item["assets"][asset]["href"] in (href, self._urls.public(href))
            return is_linked or self._cache.was_at(href, earlier.checksums()[asset])

        stored = self._stored(address)
        decision = self._claims.decide(address, checksums, stored, came_from_here)
        if decision.action is Action.REFUSE:
            return _refused(report, address[-1], decision)
        if decision.action is Action.PUT:
            if not self._writer.folder.joinpath(*address).exists():
                self._new.add(address)
            others = [each for each in stored if checksums.keys().isdisjoint(each.keys)]
            earlier_owners = self._earlier.owners(address) if others else {}
            self._writer.put(address, staged.contribution, others, staged.folder)
            owners = {asset: earlier_owners[asset] for each in others for asset in each.keys if asset in earlier_owners}
            origins = [(staged.origins[asset], checksum) for asset, checksum in checksums.items()]
            self._earlier.set_owners(address, owners | dict.fromkeys(checksums, key), origins)
        return Outcome(report, "", address, checksums, staged.misplacement, staged.mode)


def _stays(reason: str, item_id: str) -> str:
    return phrase("{reason} (its earlier Item, {item_id}, stays)", reason=reason, item_id=item_id)


def _refused(report: ProductReport, item_id: str, decision: Decision) -> Outcome:
    if decision.lacking:
        reason = phrase(
            "{item_id} would lose {lacking}; deliver those too, or build with --replace",
            item_id=item_id,
            lacking=", ".join(decision.lacking),
        )
        return Outcome(unfinished(report, reason), reason)
    if decision.rival:
        clash = duplicate_id(report, item_id, decision.rival)
    else:
        message = phrase(
            "The catalog has an Item {item_id} with other content, which is not known to have come from here. If"
            " this product supersedes it, build with --replace.",
            item_id=item_id,
        )
        clash = finding(DUPLICATE_ID, Mismatch(report.path, message=message))
    reason = phrase("another product has its id")
    return Outcome(unfinished(replace(report, findings=(*report.findings, clash)), reason), reason)
