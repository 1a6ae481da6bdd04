"""Which folders of deliveries are served at which URLs, from the flags and from what earlier builds were told.

The catalog remembers the URLs. It holds no path of this machine, so the local folders are kept in the cache. Without
that, a folder is recognised by holding files that the catalog already links to.
"""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path

from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.catalog.write.choices import linked_files
from jaxa_stac.catalog.write.folders import stored_items
from jaxa_stac.catalog.write.store import Store
from jaxa_stac.catalog.write.writer import CatalogWriter
from jaxa_stac.delivery.paths import as_href
from jaxa_stac.delivery.remote import is_url, public_url, shown_url
from jaxa_stac.publishing.cache import BuildCache
from jaxa_stac.publishing.remove import collection_text

logger = logging.getLogger(__name__)

_NOTE = "served folders"
_SAMPLE = 20


def served_folders(writer: CatalogWriter, cache: BuildCache, given: AssetUrls, inputs: Sequence[str]) -> AssetUrls:
    """The mappings for this build, which are then remembered. `inputs` are the paths of its local files."""
    remembered = writer.choices.asset_urls
    earlier = {folder: url for folder, url in (cache.get(_NOTE) or {}).items() if url in remembered}
    earlier |= {source: url for url, sources in remembered.items() for source in sources}
    new = dict(given.pairs)
    pairs = {
        folder: url for folder, url in earlier.items() if not (folder.startswith(tuple(new)) or url in new.values())
    }
    pairs |= new
    unplaced = [url for url in remembered if url not in earlier.values() and not url.startswith(tuple(new.values()))]
    if unplaced and (unmapped := [path for path in inputs if not path.startswith(tuple(pairs))]):
        pairs = _recognised(writer.store, unplaced, unmapped) | pairs
    writer.remember_asset_urls(
        {
            url: sorted(public_url(source) for source, its in pairs.items() if its == url and is_url(source))
            for url in sorted({*unplaced, *pairs.values()})
        }
    )
    cache.save({_NOTE: {folder: url for folder, url in pairs.items() if not is_url(folder)}})
    return AssetUrls(pairs)


def _recognised(store: Store, urls: Sequence[str], inputs: Iterable[str]) -> dict[str, str]:
    samples: dict[str, set[str]] = {url: set() for url in urls}
    for _, item in stored_items(store, collection_text):
        for location in linked_files(item):
            if url := max((url for url in urls if location.startswith(url)), key=len, default=None):
                samples[url].add(location)
        if min(map(len, samples.values())) >= _SAMPLE:
            break
    folders = {above for folder in {Path(path).parent for path in inputs} for above in (folder, *folder.parents)}
    pairs = {}
    for url, locations in samples.items():
        names = [shown_url(each).removeprefix(shown_url(url)) for each in sorted(locations)[:_SAMPLE]]
        holders = [folder for folder in folders if any((folder / name).is_file() for name in names)]
        if len(holders) == 1:
            pairs[as_href(holders[0]).rstrip("/") + "/"] = url
            logger.warning("Taking %s to be served at %s, since the catalog links to its files there.", *holders, url)
    return pairs
