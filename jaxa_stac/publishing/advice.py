"""What the publisher should know of a catalog before it is used elsewhere."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from urllib.parse import unquote, urlsplit

from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.store import Store
from jaxa_stac.language.phrases import join, phrase
from jaxa_stac.publishing.drafts import ItemOptions
from jaxa_stac.publishing.remove import collection_text
from jaxa_stac.publishing.stage import KEPT_DAYS
from jaxa_stac.publishing.staged import Staged

_AT_AN_S3_URL = phrase("Without --base-url, the Items name their schemas by s3:// URLs, which few clients can read.")


def link_notes(base_url: str | None, options: ItemOptions, published: list[Staged], inputs: list[str]) -> Iterator[str]:
    """`inputs` are the paths of the run's local files."""
    has_links = not options.served_at and any(each.mode == "link" for each in published)
    if not options.store.is_local:
        yield from prefix_notes(base_url, options.store.url) if base_url else [_AT_AN_S3_URL]
    elif not base_url:
        yield phrase(
            "Without --base-url, the Items name their schemas by this folder's file:// URL. If you move the"
            " catalog, run `jaxa-stac relink` on it."
        )
    elif has_links and any(options.urls.public(path) == path for path in inputs):
        yield phrase("The assets are linked at paths of this machine. To serve them, give --asset-url or --assets.")


def staged_note(store: Store) -> str:
    return phrase(
        "What another build staged is kept in {folder} for {days} days. Run that build again, or delete the folder.",
        folder=store.staged,
        days=KEPT_DAYS,
    )


def prefix_notes(base_url: str, destination: str) -> Iterator[str]:
    """A CDN may serve a prefix under any path, so this is no refusal."""
    bucket, _, prefix = destination.removeprefix("s3://").partition("/")
    path = unquote(urlsplit(base_url).path)
    if not (path.endswith(f"/{prefix}") if prefix else path in ("", f"/{bucket}")):
        yield phrase(
            "The base URL, {base_url}, does not end as {destination} does. Unless a CDN maps the one to the other, the"
            " links to schemas and assets will be dead.",
            base_url=base_url,
            destination=destination,
        )


def same_time_notes(store: Store, addresses: Iterable[Address]) -> Iterator[str]:
    """One for each Collection with such Items in a sub-catalog of these addresses, whichever build made them.

    Clients that stack Items by time keep only one of two with the same time, and say nothing.
    """
    parents: dict[str, set[Address]] = defaultdict(set)
    for address in addresses:
        parents[address[0]].add(address[:-1])
    for name, own in sorted(parents.items()):
        if not (text := collection_text(name)) or not text.series:
            continue
        by_time: dict[object, dict[object, str]] = defaultdict(dict)
        for item_id in (each for parent in sorted(own) for each in store.children(parent)):
            if place := text.series.place(item_id):
                by_time[place[0]].setdefault(place[1], item_id)
        if rivals := [list(ids.values()) for ids in by_time.values() if len(ids) > 1]:
            ids, fields = join(" and ", rivals[0]), join(" and ", text.series.fields)
            if others := len(rivals) - 1:
                ids = phrase("{ids}, and likewise at {others:,} or more other times", ids=ids, others=others)
            yield (
                phrase(
                    "{name} has several Items of one time: {ids}. Clients that stack by time silently keep one of them,"
                    " so searches should filter on {fields}.",
                    name=name,
                    ids=ids,
                    fields=fields,
                )
            )
