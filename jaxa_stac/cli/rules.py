from fnmatch import fnmatchcase
from typing import Annotated, Literal

import typer

from jaxa_stac.cli.language import Lang, translator
from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import phrase


def rules(
    context: typer.Context,
    pattern: Annotated[str, typer.Argument(metavar="[ID]", help="A rule's id, or a glob.", show_default=False)] = "*",
    output_format: Annotated[Literal["text", "json"], typer.Option("--format", help="Of the list.")] = "text",
    lang: Lang = None,
) -> None:
    """List the rules, or explain one."""
    from jaxa_stac.config.rulebook import all_rules
    from jaxa_stac.reports.rulebook import rules_json, rules_text

    say = translator(context, lang)
    chosen = [rule for rule in all_rules() if fnmatchcase(rule.id, pattern)]
    if not chosen:
        raise UsageError(phrase("no rule is called {pattern}; `jaxa-stac rules` lists them", pattern=pattern))
    typer.echo(rules_json(chosen) if output_format == "json" else rules_text(chosen, say))
