"""The page's own words."""

from jaxa_stac.language.phrases import phrase
from jaxa_stac.reports.digest import NAMES

OF_PAGE = {
    "title": phrase("jaxa-stac report"),
    "filter_hint": phrase("Filter by id, path, rule or message"),
    "filter": phrase("Filter"),
    "all_kinds": phrase("All kinds"),
    "statuses": phrase("Status"),
    "clear": phrase("Clear filters"),
    "footprints": phrase("Footprints, coloured by status"),
    "zoom_in": phrase("Zoom in"),
    "zoom_out": phrase("Zoom out"),
    "fit": phrase("Fit"),
    "credit": phrase("Shorelines: GSHHG"),
    "findings": phrase("Findings"),
    "severities": phrase("Severity"),
    "not_checked": phrase("Not checked"),
    "unrecognised": phrase("Unrecognised"),
    "not_gating": phrase("These do not gate."),
    "next": phrase("Next"),
}
"""By their names in page.html."""
OF_NOUN = {
    "product": {"heading": phrase("Products"), "kind": phrase("Kind of product")},
    "file": {"heading": phrase("Files"), "kind": phrase("Kind of file")},
}
OF_SCRIPT = {
    **NAMES,
    "expected": phrase("expected"),
    "found": phrase("found"),
    "version": phrase("version {version}"),
    "no picture": phrase("no quick-look"),
    "pointed": phrase("{id}: {status}"),
    "some": phrase("{shown} of {all}"),
    "more": phrase("Show more ({count} left)"),
    "scope of one": phrase("{scope} of {id}"),
    "scope of products": phrase("{scope} of {count} products"),
    "scope of files": phrase("{scope} of {count} files"),
    "no findings": phrase("None."),
    "no matches": phrase("None match the filters."),
}
"""page.js fills their placeholders."""
