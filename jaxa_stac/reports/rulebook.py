"""The catalogue of rules, for `jaxa-stac rules` and for the manual."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby

from jaxa_stac.conformance.documents import Document
from jaxa_stac.conformance.rules import Rule
from jaxa_stac.language.phrases import phrase
from jaxa_stac.language.translator import ENGLISH, Translator
from jaxa_stac.reports.digest import NAMES
from jaxa_stac.reports.escaping import padded

_REAL_FILES = """
The column **Real** says whether a rule has run on a publisher's file. The other rules follow the documents, and have
met synthetic files only. These are the real files that the tests check:

| Family | Checked | Never seen |
|---|---|---|
| AW3D30 | Five DSMs from East Asian coasts, and the HDR, QAI and LST of one tile | An MSK or STK, versions 1 and 2, and tiles beyond 60° |
| ALOS | The summaries of one PRISM and one PALSAR scene | A GeoTIFF, and any file of AVNIR-2 |
| GSMaP | Three consecutive hours of the plain rate, in flat binary | Every other form, and any day or month |
| Morittai | None | Any file |"""  # noqa: E501


def rules_text(rules: Sequence[Rule], say: Translator = ENGLISH) -> str:
    if len(rules) > 1:
        width = max(len(rule.id) for rule in rules)
        return "\n".join(
            f"{rule.id:<{width}}  {padded(say(NAMES[rule.severity]), 7)}  {say(phrase(rule.summary))}" for rule in rules
        )
    (rule,) = rules
    lines = [
        phrase("{text} ({remark})", text=rule.id, remark=NAMES[rule.severity]),
        phrase(rule.summary),
        phrase(rule.detail),
        *(phrase("See {clause}", clause=phrase(str(each))) for each in rule.clauses),
        phrase("Has met a real file: yes") if rule.met_real_file else phrase("Has met a real file: no"),
    ]
    return "\n".join(say(line) for line in lines if line)


def rules_json(rules: Sequence[Rule]) -> str:
    entries = [
        {
            "id": rule.id,
            "severity": rule.severity.value,
            "summary": rule.summary,
            "detail": rule.detail,
            "clauses": [str(clause) for clause in rule.clauses],
            "met_real_file": rule.met_real_file,
        }
        for rule in rules
    ]
    return json.dumps(entries, indent=2)


def rules_markdown(rules: Sequence[Rule], documents: Sequence[Document]) -> str:
    return "\n".join([*_rule_tables(rules), *_clause_tables(rules, documents)]) + "\n"


def _rule_tables(rules: Sequence[Rule]) -> Iterator[str]:
    yield "# Rules\n"
    yield "Generated from the rules by `make generated`. `jaxa-stac rules ID` explains one."
    yield _REAL_FILES
    for prefix, group in groupby(rules, key=lambda rule: rule.id.partition(".")[0]):
        yield f"\n## {prefix}\n"
        yield "| Rule | Severity | Real | Requires |\n|---|---|---|---|"
        for rule in group:
            text = f"{rule.summary} {rule.detail}".strip()
            yield _row(f"`{rule.id}`", rule.severity, "yes" if rule.met_real_file else "no", text)


def _clause_tables(rules: Sequence[Rule], documents: Sequence[Document]) -> Iterator[str]:
    yield "\n## Clauses covered"
    for document in documents:
        yield f"\n### {document.title} ({document.publisher})\n"
        yield "| Clause | Subject | Rules | Not checked |\n|---|---|---|---|"
        for part, subject in document.contents.items():
            citing = ", ".join(f"`{rule.id}`" for rule in rules if document.clause(part) in rule.clauses)
            yield _row(part, subject, citing, document.unchecked.get(part, ""))


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"
