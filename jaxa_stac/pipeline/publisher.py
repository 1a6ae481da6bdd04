"""The parent's part of a build: takes each task's result into the catalog, and keeps the score."""

import shutil
from collections.abc import Sequence
from dataclasses import replace

from jaxa_stac.catalog.cache import BuildCache
from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.catalog.rules import DUPLICATE_ID
from jaxa_stac.catalog.shares import CannotMergeError, Share, stored_shares
from jaxa_stac.catalog.writer import CatalogWriter
from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.report import ProductReport, Unrecognised
from jaxa_stac.conformance.rules import Mismatch
from jaxa_stac.pipeline.claims import Action, Claims, Decision
from jaxa_stac.pipeline.describe import unfinished
from jaxa_stac.pipeline.examine import Examined
from jaxa_stac.pipeline.find import Task
from jaxa_stac.pipeline.memory import Memory, Outcome, Recalled
from jaxa_stac.pipeline.prepare import Prepared

UNREADABLE = "it could not be read"


class Publisher:
    def __init__(
        self, writer: CatalogWriter, cache: BuildCache, settings: Sequence[object], urls: AssetUrls, *, replace: bool
    ) -> None:
        self._writer, self._cache, self._urls = writer, cache, urls
        self._memory = Memory(cache, writer.folder, [*settings, urls.pairs, writer.base_url])
        self.claims = Claims(replace=replace)
        self.reports: list[ProductReport] = []
        self.unrecognised: list[Unrecognised] = []
        self.left_out: list[tuple[ProductReport, str]] = []

    def skip_unchanged(self, tasks: Sequence[Task]) -> list[Task]:
        """Count in the tasks whose outcome still stands, and return the others."""
        pending: list[tuple[Task, Recalled | None]] = []
        for task in tasks:
            key = self._memory.task_key(task)
            recalled = self._memory.recall(key, task)
            if recalled and all(self._is_owner(key, each) for each in recalled.outcomes):
                self._count(recalled, claim=True)
            else:
                pending.append((task, recalled))
        # A second copy of a product stands only for as long as the first is in the run too.
        changed = []
        for task, recalled in pending:
            if recalled and all(map(self._is_copy, recalled.outcomes)):
                self._count(recalled)
            else:
                changed.append(task)
        return changed

    def accept(self, task: Task, examined: Examined[Prepared]) -> None:
        key = self._memory.task_key(task)
        outcomes = [self._publish(key, report, prepared) for report, prepared in examined.products]
        if any(outcome.reason for outcome in outcomes):
            outcomes = [self._noting_earlier_item(key, outcome) for outcome in outcomes]
        result = Recalled(outcomes, examined.unrecognised)
        self._count(result)
        self._memory.remember(key, task, result)

    def _count(self, result: Recalled, *, claim: bool = False) -> None:
        self.unrecognised += result.unrecognised
        for outcome in result.outcomes:
            self.reports.append(outcome.report)
            if outcome.reason:
                self.left_out.append((outcome.report, outcome.reason))
            else:
                self.claims.add(outcome.address, outcome.checksums if claim else (), outcome.report.path)
                self._writer.ensure_linked(outcome.address)

    def _noting_earlier_item(self, key: str, outcome: Outcome) -> Outcome:
        address = outcome.reason and self._memory.earlier_address(key, outcome.report)
        if not address or not self._writer.folder.joinpath(*address).is_dir():
            return outcome
        return replace(outcome, reason=f"{outcome.reason} (its earlier Item, {address[-1]}, stays)", address=address)

    def _is_owner(self, key: str, outcome: Outcome) -> bool:
        owners = self._memory.owners(outcome.address) if outcome.checksums else {}
        return all(owners.get(asset) == key for asset in outcome.checksums)

    def _is_copy(self, outcome: Outcome) -> bool:
        if outcome.reason:
            return True
        stored = stored_shares(self._writer.folder.joinpath(*outcome.address))
        decision = self.claims.decide(outcome.address, outcome.checksums, stored, lambda share, key: False)
        return decision.action is Action.KEEP

    def _publish(self, key: str, report: ProductReport, prepared: Prepared | None) -> Outcome:
        if prepared and prepared.full_disk:
            raise prepared.full_disk
        if not prepared or not prepared.share:
            return Outcome(report, prepared.reason if prepared else UNREADABLE)
        try:
            return self._place(key, report, prepared, prepared.share)
        except CannotMergeError as error:
            return Outcome(unfinished(report, str(error)), str(error))
        finally:
            if prepared.staged:
                shutil.rmtree(prepared.staged, ignore_errors=True)

    def _place(self, key: str, report: ProductReport, prepared: Prepared, share: Share) -> Outcome:
        address, checksums = prepared.address, share.checksums()

        def came_from_here(earlier: Share, asset: str) -> bool:
            href = prepared.origins[asset]
            is_linked = earlier.item["assets"][asset]["href"] in (href, self._urls.public(href))
            return is_linked or self._cache.was_at(href, earlier.checksums()[asset])

        stored = stored_shares(self._writer.folder.joinpath(*address))
        decision = self.claims.decide(address, checksums, stored, came_from_here)
        if decision.action is Action.REFUSE:
            return _refused(report, address[-1], decision)
        if decision.action is Action.PUT:
            others = [each for each in stored if checksums.keys().isdisjoint(each.keys)]
            earlier_owners = self._memory.owners(address) if others else {}
            self._writer.put(address, share, others, prepared.staged)
            owners = {asset: earlier_owners[asset] for each in others for asset in each.keys if asset in earlier_owners}
            origins = [(prepared.origins[asset], checksum) for asset, checksum in checksums.items()]
            self._memory.set_owners(address, owners | dict.fromkeys(checksums, key), origins)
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
