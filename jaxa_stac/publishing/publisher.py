"""The parent's part of a build: takes each task's result into the catalog, and keeps the score."""

import shutil
from collections.abc import Sequence
from dataclasses import replace

from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.catalog.write.contributions import CannotMergeError, Contribution, stored_contributions
from jaxa_stac.catalog.write.writer import CatalogWriter
from jaxa_stac.conformance.delivery_rules import DUPLICATE_ID
from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.report import ProductReport, Unrecognised
from jaxa_stac.conformance.rules import Mismatch
from jaxa_stac.publishing.cache import BuildCache
from jaxa_stac.publishing.id_conflicts import Action, Claims, Decision
from jaxa_stac.publishing.item import unfinished
from jaxa_stac.publishing.staging import StagedItem
from jaxa_stac.publishing.unchanged import EarlierBuilds, Outcome, TaskOutcome
from jaxa_stac.validation.find import Task
from jaxa_stac.validation.task import TaskResult

UNREADABLE = "it could not be read"


class Publisher:
    def __init__(
        self, writer: CatalogWriter, cache: BuildCache, settings: Sequence[object], urls: AssetUrls, *, replace: bool
    ) -> None:
        self._writer, self._cache, self._urls = writer, cache, urls
        self._earlier = EarlierBuilds(cache, writer.folder, [*settings, urls.pairs, writer.base_url])
        self.claims = Claims(replace=replace)
        self.reports: list[ProductReport] = []
        self.unrecognised: list[Unrecognised] = []
        self.left_out: list[tuple[ProductReport, str]] = []

    def skip_unchanged(self, tasks: Sequence[Task]) -> list[Task]:
        """Count in the tasks whose outcome still stands, and return the others."""
        pending: list[tuple[Task, TaskOutcome | None]] = []
        for task in tasks:
            key = self._earlier.task_key(task)
            earlier = self._earlier.recall(key, task)
            if earlier and all(self._is_owner(key, each) for each in earlier.outcomes):
                self._count(earlier, claim=True)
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
        key = self._earlier.task_key(task)
        outcomes = [self._publish(key, report, staged_item) for report, staged_item in result.products]
        if any(outcome.reason for outcome in outcomes):
            outcomes = [self._noting_earlier_item(key, outcome) for outcome in outcomes]
        outcome = TaskOutcome(outcomes, result.unrecognised)
        self._count(outcome)
        self._earlier.remember(key, task, outcome)

    def _count(self, result: TaskOutcome, *, claim: bool = False) -> None:
        self.unrecognised += result.unrecognised
        for outcome in result.outcomes:
            self.reports.append(outcome.report)
            if outcome.reason:
                self.left_out.append((outcome.report, outcome.reason))
            else:
                self.claims.add(outcome.address, outcome.checksums if claim else (), outcome.report.path)
                self._writer.ensure_linked(outcome.address)

    def _noting_earlier_item(self, key: str, outcome: Outcome) -> Outcome:
        address = outcome.reason and self._earlier.earlier_address(key, outcome.report)
        if not address or not self._writer.folder.joinpath(*address).is_dir():
            return outcome
        return replace(outcome, reason=f"{outcome.reason} (its earlier Item, {address[-1]}, stays)", address=address)

    def _is_owner(self, key: str, outcome: Outcome) -> bool:
        owners = self._earlier.owners(outcome.address) if outcome.checksums else {}
        return all(owners.get(asset) == key for asset in outcome.checksums)

    def _is_copy(self, outcome: Outcome) -> bool:
        if outcome.reason:
            return True
        stored = stored_contributions(self._writer.folder.joinpath(*outcome.address))
        decision = self.claims.decide(outcome.address, outcome.checksums, stored, lambda contribution, key: False)
        return decision.action is Action.KEEP

    def _publish(self, key: str, report: ProductReport, staged_item: StagedItem | None) -> Outcome:
        if staged_item and staged_item.full_disk:
            raise staged_item.full_disk
        if not staged_item or not staged_item.contribution:
            return Outcome(report, staged_item.reason if staged_item else UNREADABLE)
        try:
            return self._place(key, report, staged_item, staged_item.contribution)
        except CannotMergeError as error:
            return Outcome(unfinished(report, str(error)), str(error))
        finally:
            if staged_item.staged:
                shutil.rmtree(staged_item.staged, ignore_errors=True)

    def _place(self, key: str, report: ProductReport, staged_item: StagedItem, contribution: Contribution) -> Outcome:
        address, checksums = staged_item.address, contribution.checksums()

        def came_from_here(earlier: Contribution, asset: str) -> bool:
            href = staged_item.origins[asset]
            is_linked = earlier.item["assets"][asset]["href"] in (href, self._urls.public(href))
            return is_linked or self._cache.was_at(href, earlier.checksums()[asset])

        stored = stored_contributions(self._writer.folder.joinpath(*address))
        decision = self.claims.decide(address, checksums, stored, came_from_here)
        if decision.action is Action.REFUSE:
            return _refused(report, address[-1], decision)
        if decision.action is Action.PUT:
            others = [each for each in stored if checksums.keys().isdisjoint(each.keys)]
            earlier_owners = self._earlier.owners(address) if others else {}
            self._writer.put(address, contribution, others, staged_item.staged)
            owners = {asset: earlier_owners[asset] for each in others for asset in each.keys if asset in earlier_owners}
            origins = [(staged_item.origins[asset], checksum) for asset, checksum in checksums.items()]
            self._earlier.set_owners(address, owners | dict.fromkeys(checksums, key), origins)
            self.claims.add(address, checksums, report.path)
        return Outcome(report, "", address, checksums)


def _refused(report: ProductReport, item_id: str, decision: Decision) -> Outcome:
    if decision.lacking:
        reason = f"{item_id} would lose {', '.join(decision.lacking)}; deliver those too, or build with --replace"
        return Outcome(unfinished(report, reason), reason)
    if decision.rival:
        message = f"{decision.rival} has the same id, {item_id}, but other content."
    else:
        message = (
            f"The catalog has an Item {item_id} with other content, which is not known to have come from here. "
            "If this product supersedes it, build with --replace."
        )
    clash = finding(DUPLICATE_ID, Mismatch(report.path, message=message))
    reason = "another product has its id"
    return Outcome(unfinished(replace(report, findings=(*report.findings, clash)), reason), reason)
