from typing import Annotated

import typer

from jaxa_stac.cli.progress import progress_bar


def upload(
    catalog: Annotated[str, typer.Argument(metavar="CATALOG", help="The folder that build wrote.")],
    destination: Annotated[str, typer.Argument(metavar="s3://BUCKET/PREFIX", help="Where to put it.")],
    delete: Annotated[
        bool,
        typer.Option("--delete", help="Drop the bucket's Items that the catalog lacks, and delete their files."),
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List what would be done, and change nothing.")] = False,
) -> None:
    """Send what has changed in a catalog to an S3 bucket.

    Readers never meet a dead link, and an upload that is cut short can be run again. For a store other than Amazon's,
    set AWS_ENDPOINT_URL.
    """
    from jaxa_stac.publishing.upload import upload
    from jaxa_stac.reports.escaping import printable

    with progress_bar("Uploading", "reading the catalog") as progress:
        result = upload(catalog, destination, delete=delete, dry_run=dry_run, progress=progress)
    send, remove = ("Would send", "Would delete") if dry_run else ("Sent", "Deleted")
    lines = [f"{send} {key}" for key in result.sent if dry_run]
    lines += [f"{remove} {key}" for key in result.stale if delete]
    stale = f"{_count(len(result.stale), 'file')} that the catalog no longer has ({_count(result.stale_items, 'Item')})"
    if result.stale:
        lines.append(f"{remove} {stale}" if delete else f"The bucket has {stale}; --delete deletes them.")
    lines += result.notes
    lines.append(
        f"{send} {_count(len(result.sent), 'file')} ({result.sent_bytes / 1e6:,.1f} MB) to {destination}; "
        f"{result.unchanged:,} unchanged"
    )
    typer.echo("\n".join(map(printable, lines)))


def _count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
