"""Checksums as sha256sum, PowerShell's Get-FileHash and certutil print them."""

import os
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterable

from jaxa_stac.conformance.expected import ListedFile, comparable
from jaxa_stac.errors import UsageError

_SUM = r"(?P<sum>[0-9a-f]{32,}(?:\.\.\.|…)?)"
_ALGORITHM = r"(?:SHA[0-9-]+|MD[0-9]|RIPEMD160)"
_SPACED_SUM = r":[ \t]*\n(?P<sum>[0-9a-f ]{32,})"
_WRAPPED_NAME = r"(?P<name>.+(?:\n {7,}\S.*)*)"
_HEADING = r'"?(?:Algorithm|Hash|Path)"?'
_CSV_NAME = r'"?(?P<name>[^"\n]+?)"?'
_FORMS = [
    re.compile(rf"^[ \t]*(?!#)(?:{form})[ \t]*$", re.I | re.M)
    for form in (
        # Get-FileHash as a list, as a table and as CSV
        rf"(?:Algorithm +: .*\n)?Hash +: {_SUM} *\nPath +: {_WRAPPED_NAME}",
        rf"{_ALGORITHM} +{_SUM} +{_WRAPPED_NAME}",
        rf'(?:"?{_ALGORITHM}"?[,;\t])?(?:"|(?=\w+[,;])|(?<=\t)){_SUM}"?[,;\t]{_CSV_NAME}',
        # certutil, in English and in Japanese
        rf"{_ALGORITHM} hash of (?:file )?(?P<name>.+){_SPACED_SUM}",
        rf"{_ALGORITHM} ハッシュ \((?:対象|ファイル) (?P<name>.+)\){_SPACED_SUM}",
        # sha256sum, without and with --tag
        rf"(?P<escaped>\\)?{_SUM}[ \t]+\*?(?P<name>\S.*)",
        rf"(?P<escaped>\\)?{_ALGORITHM} ?\((?P<name>.+)\) ?= {_SUM}",
        # Get-FileHash with its columns in the other order
        rf'(?=[^\n]*[\\/]){_CSV_NAME}(?:[,;\t]| +)"?{_SUM}"?',
    )
]
_DECORATION = re.compile(
    rf"^(?:{_HEADING}(?:[ ,;\t]+{_HEADING})+|-+(?: +-+)+|CertUtil: -hashfile (?!.*0x).*)[ \t]*$", re.I | re.M
)
_WINDOWS_ROOT = re.compile(r"[a-z]:[\\/]|\\\\", re.I)
_ESCAPES = {"n": "\n", "r": "\r"}


def take_checksums(text: str) -> tuple[list[ListedFile], str]:
    """The listed files, and the text with blank lines in their place."""
    files = []

    def take(match: re.Match[str]) -> str:
        try:
            files.append(_listed(match))
        except UsageError as error:
            number = match.string.count("\n", 0, match.start()) + 1
            raise UsageError(f"line {number}: {error}") from None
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
            raise UsageError(f"Characters of {file.name} were lost when it was saved. Give Export-Csv -Encoding UTF8.")
        if endings.setdefault(key, file).sha256 != file.sha256:
            raise UsageError(f"{file.name} is listed twice, with different checksums.")
    return endings


def _listed(match: re.Match[str]) -> ListedFile:
    checksum = match["sum"].replace(" ", "").lower()
    # A wrapped line is padded with spaces, unless it was broken after one.
    name = re.sub(r"(?: {2,})?\n +", "", match["name"]).strip()
    if match.groupdict().get("escaped"):
        name = re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), name)
    if checksum.endswith((".", "…")) or (name.endswith(("...", "…")) and re.search(r"[\\/]", name)):
        raise UsageError("PowerShell cut this line short to fit its table. Pipe Get-FileHash to Export-Csv instead.")
    if len(checksum) != 64:
        raise UsageError("A checksum must be a SHA-256 of 64 hexadecimal digits. Tell the tool to use SHA256.")
    return ListedFile(name, checksum)
