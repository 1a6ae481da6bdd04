import typer

from jaxa_stac.cli.catalogs import AssetHrefs, BaseUrl, OwnCatalog


def relink(catalog: OwnCatalog, base_url: BaseUrl = None, asset_hrefs: AssetHrefs = None) -> None:
    """Make a catalog's links, extents and schemas afresh from its Items' folders.

    It needs no deliveries. Run it after a merge, a move or a change by hand, or to give another base URL.
    """
    from jaxa_stac.publishing.relink import relink
    from jaxa_stac.reports.escaping import printable

    typer.echo(printable(f"Relinked {relink(catalog, base_url=base_url, asset_hrefs=asset_hrefs)}"))
