"""Checksums as sha256sum, PowerShell's Get-FileHash and certutil print them."""

import csv
import os
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from jaxa_stac.config.files import naming
from jaxa_stac.conformance.expected import ListedFile, comparable
from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import phrase

_SUM = r"(?P<sum>[0-9a-f]{32,}(?:\.\.\.|…)?)"
_ALGORITHM = r"(?:SHA[0-9-]+|MD[0-9]|RIPEMD160)"
_SPACED_SUM = r":[ \t]*\n(?P<sum>[0-9a-f ]{32,})"
_WRAPPED_NAME = r"(?P<name>.+(?:\n {7,}\S.*)*)"
_HEADING = "(?:Algorithm|Hash|Path)"
_CSV_HEADING = re.compile(r'^(?=.*\bHash\b)(?=.*\bPath\b)[\w "]*([,;\t])[\w ",;\t]*$', re.I | re.M)
_FORMS = [
    re.compile(rf"^[ \t]*(?!#)(?:{form})[ \t]*$", re.I | re.M)
    for form in (
        # Get-FileHash as a list and as a table
        rf"(?:Algorithm +: .*\n)?Hash +: {_SUM} *\nPath +: {_WRAPPED_NAME}",
        rf"{_ALGORITHM} +{_SUM} +{_WRAPPED_NAME}",
        # certutil, in English and in Japanese
        rf"{_ALGORITHM} hash of (?:file )?(?P<name>.+){_SPACED_SUM}",
        rf"{_ALGORITHM} ハッシュ \((?:対象|ファイル) (?P<name>.+)\){_SPACED_SUM}",
        # sha256sum, without and with --tag
        rf"(?P<escaped>\\)?{_SUM}[ \t]+\*?(?P<name>\S.*)",
        rf"(?P<escaped>\\)?{_ALGORITHM} ?\((?P<name>.+)\) ?= {_SUM}",
        # Get-FileHash's table with its columns in the other order
        rf"(?=.*[\\/])(?P<name>.*\S) +{_SUM}",
    )
]
_DECORATION = re.compile(
    rf"^(?:{_HEADING}(?: +{_HEADING})+|-+(?: +-+)+|CertUtil: -hashfile (?!.*0x).*)[ \t]*$", re.I | re.M
)
_WINDOWS_ROOT = re.compile(r"[a-z]:[\\/]|\\\\", re.I)
_ESCAPES = {"n": "\n", "r": "\r"}


def take_checksums(text: str) -> tuple[list[ListedFile], str]:
    """The listed files, and the text with blank lines in their place."""
    if heading := _CSV_HEADING.search(text):
        before, rest = take_checksums(text[: heading.start()])
        return [*before, *_csv_rows(text, heading)], rest
    files = []

    def take(match: re.Match[str]) -> str:
        try:
            files.append(_matched(match))
        except UsageError as error:
            number = match.string.count("\n", 0, match.start()) + 1
            raise UsageError(phrase("line {number}: {error}", number=number, error=error)) from None
        return "\n" * match[0].count("\n")

    for form in _FORMS if re.search("[0-9a-f ]{32}", text, re.I) else ():
        text = form.sub(take, text)
    return files, _DECORATION.sub("", text)


def by_ending(files: Iterable[ListedFile]) -> dict[str, ListedFile]:
    """Each file by what its delivered path must end with.

    A path on the sender's machine keeps only the folders that tell it from other files of its name.
    """
    keyed: list[tuple[str, ListedFile]] = []
    namesakes: dict[str, list[tuple[str, ListedFile]]] = defaultdict(list)
    for file in files:
        if _WINDOWS_ROOT.match(file.name) or (file.name.startswith("/") and not os.path.lexists(file.name)):
            path = re.sub("^[a-z]:/", "", comparable(file.name))
            namesakes[posixpath.basename(path)].append((path, file))
        else:
            keyed.append((re.sub(r"^(\.\./)+", "", comparable(file.name)), file))
    for group in namesakes.values():
        common = posixpath.commonpath([posixpath.dirname(path) for path, _ in group])
        keyed += [(path.removeprefix(f"{common}/"), file) for path, file in group]
    endings: dict[str, ListedFile] = {}
    for key, file in keyed:
        if "?" in key and _WINDOWS_ROOT.match(file.name):
            raise UsageError(
                phrase(
                    "Characters of {name} were lost when it was saved. Give Export-Csv -Encoding UTF8.", name=file.name
                )
            )
        if endings.setdefault(key, file).sha256 != file.sha256:
            raise UsageError(phrase("{name} is listed twice, with different checksums.", name=file.name))
    return endings


def _csv_rows(text: str, heading: re.Match[str]) -> Iterator[ListedFile]:
    """The columns may come in any order, and among others."""
    rows = csv.reader(text[heading.start() :].split("\n"), delimiter=heading[1], skipinitialspace=True)
    names, skipped = [cell.strip().lower() for cell in next(rows)], text.count("\n", 0, heading.start())
    for row in rows:  # lists that were joined repeat their headings
        cells = dict(zip(names, map(str.strip, row), strict=False))
        if any(cells.values()) and cells.get("hash", "").lower() != "hash" and not row[0].startswith("#TYPE"):
            with naming(phrase("line {number}", number=skipped + rows.line_num)):
                if not cells.get("path"):
                    raise UsageError(phrase("A checksum line is a SHA-256 and then a file's name."))
                yield _listed(cells.get("hash", ""), cells["path"])


def _matched(match: re.Match[str]) -> ListedFile:
    # A wrapped line is padded with spaces, unless it was broken after one.
    name = re.sub(r"(?: {2,})?\n +", "", match["name"]).strip()
    if match.groupdict().get("escaped"):
        name = re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), name)
    return _listed(match["sum"].replace(" ", ""), name)


def _listed(checksum: str, name: str) -> ListedFile:
    if checksum.endswith((".", "…")) or (name.endswith(("...", "…")) and re.search(r"[\\/]", name)):
        raise UsageError(
            phrase("PowerShell cut this line short to fit its table. Pipe Get-FileHash to Export-Csv instead.")
        )
    if not re.fullmatch("[0-9a-fA-F]{64}", checksum):
        raise UsageError(phrase("A checksum must be a SHA-256 of 64 hexadecimal digits. Tell the tool to use SHA256."))
    return ListedFile(name, checksum.lower())
