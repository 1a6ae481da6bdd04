"""Brings each language's .po file up to date with the source, and lists what is left to translate."""

import io
from collections.abc import Iterator
from pathlib import Path
from string import Formatter

from babel.messages.catalog import Catalog, Message
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

from jaxa_stac.config.rulebook import all_rules
from jaxa_stac.language.translator import LANGUAGES, Language, po_file

ROOT = Path(__file__).resolve().parent.parent
TRANSLATED = tuple(each for each in LANGUAGES if each != "en")
WHOLLY_TRANSLATED = ("morittai.", "delivery.", "expected.", "policy.")
"""Of other rules only the summary is."""
_PRINTED_IN_JAPANESE = ("Morittai", "AW3D30 Product Description 4", "ALOS Product Format", "GSMaP Product Format")


def source_messages() -> Catalog:
    """The first argument of each `phrase`, the first two of each `plural`, and the rules' own words."""
    catalog = Catalog()
    for path in sorted((ROOT / "jaxa_stac").rglob("*.py")):
        if b"language.phrases" in path.read_bytes() or path.parent.name == "language":
            for _, text, _, _ in extract_from_file("python", path, {"phrase": (1,), "plural": (1, 2)}):
                catalog.add(text, locations=[(path.relative_to(ROOT).as_posix(), 0)])
    for rule in all_rules():
        catalog.add(rule.summary, auto_comments=[f"The summary of {rule.id}"])
        if rule.detail and rule.id.startswith(WHOLLY_TRANSLATED):
            catalog.add(rule.detail, auto_comments=[f"The detail of {rule.id}"])
    for document in dict.fromkeys(clause.document for rule in all_rules() for clause in rule.clauses):
        for part, subject in document.contents.items() if document.title.startswith(_PRINTED_IN_JAPANESE) else ():
            catalog.add(str(document.clause(part)), auto_comments=[f"As the document prints it. {subject}"])
    return catalog


def stored(language: Language) -> Catalog:
    return read_po(io.BytesIO(po_file(language).read_bytes()), abort_invalid=True)


def faults(catalog: Catalog, source: Catalog) -> Iterator[str]:
    wanted, present = ({each.id: each for each in messages if each.id} for messages in (source, catalog))
    yield from (f"stale: {text!r}" for text in present if text not in wanted)
    for text in wanted:
        if fault := _fault(present[text]) if text in present else "missing":
            yield f"{fault}: {text!r}"


def _fault(message: Message) -> str | None:
    english = message.id if isinstance(message.id, str) else message.id[-1]
    forms = [message.string] if isinstance(message.string, str) else message.string
    if not forms or not all(forms):
        return "missing"
    if message.fuzzy:
        return "fuzzy"
    try:
        return "other placeholders" if any(_placeholders(each) != _placeholders(english) for each in forms) else None
    except ValueError:
        return "unmatched brace"


def _placeholders(template: str) -> set[tuple[str | None, ...]]:
    return {field[1:] for field in Formatter().parse(template) if field[1] is not None}


def main() -> None:
    source, left = source_messages(), []
    for language in TRANSLATED:
        catalog = stored(language)
        catalog.update(source, update_creation_date=False)
        with po_file(language).open("wb") as file:
            write_po(file, catalog, width=120, ignore_obsolete=True, include_lineno=False)
        left += [f"{language}: {fault}" for fault in faults(catalog, source)]
    raise SystemExit("\n".join(left) or 0)


if __name__ == "__main__":
    main()
