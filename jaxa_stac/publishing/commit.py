"""The last step of a build: the products whose fate it is are put in the catalog, under its journal."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.contributions import CannotMergeError, Contribution, stored_contributions
from jaxa_stac.catalog.write.files import from_json
from jaxa_stac.catalog.write.fingerprints import fingerprint_record
from jaxa_stac.catalog.write.reports import stored_report
from jaxa_stac.catalog.write.writer import CatalogWriter
from jaxa_stac.language.phrases import phrase, words_of
from jaxa_stac.publishing.fates import Fate, left_out
from jaxa_stac.publishing.staged import DRAFT
from jaxa_stac.publishing.unchanged import EarlierBuilds


def commit(fates: Sequence[Fate], writer: CatalogWriter, earlier: EarlierBuilds, *, partial: bool) -> list[Fate]:
    """Returns the fates as they turned out, since a file of the publisher's own may be in an Item's way."""
    by_item: dict[Address, list[Fate]] = defaultdict(list)
    for fate in fates:
        by_item[() if fate.reason else fate.staged.address].append(fate)
    done = by_item.pop((), [])
    writer.ensure_linked(by_item)
    for address, own in sorted(by_item.items()):
        try:
            if new := [each for each in own if each.is_put]:
                stored, sources = stored_contributions(writer.store, address), earlier.sources(address)
                kept = [old for old in stored if all(each.staged.checksums.keys().isdisjoint(old.keys) for each in new)]
                writer.put(address, [*(_contribution(each, stored, partial=partial) for each in new), *kept])
                earlier.note_published(address, [each.staged for each in new if each.staged.draft], sources)
            done += own
        except CannotMergeError as error:
            done += [left_out(each.staged, each.report, words_of(error)) for each in own]
    return done


def _contribution(fate: Fate, stored: Sequence[Contribution], *, partial: bool) -> Contribution:
    product = fate.staged
    report = stored_report(product.report, fate.report, product.names, partial=partial)
    if not product.draft:
        return replace(next(each for each in stored if each.checksums() == product.checksums), report=report)
    item = from_json(product.draft / DRAFT)
    if item is None:
        raise CannotMergeError(phrase("its draft in {folder} is gone; build it again", folder=product.draft))
    assert product.report.fingerprint
    fingerprint = fingerprint_record(product.report.fingerprint.parts, product.checksums)
    return Contribution(item, tuple(product.checksums), report, fingerprint, product.draft)
