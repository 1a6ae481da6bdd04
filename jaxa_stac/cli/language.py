"""The language of what a command prints for people."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import words_of
from jaxa_stac.language.translator import Language, Translator, user_language

Lang = Annotated[
    Language | None,
    typer.Option(help="The language of text and HTML: English or Japanese. By default that of your locale."),
]


def translator(context: typer.Context, language: Language | None) -> Translator:
    """Until the command ends, its usage errors are translated too."""
    return context.with_resource(_translating(Translator(language or user_language())))


@contextmanager
def _translating(say: Translator) -> Iterator[Translator]:
    try:
        yield say
    except UsageError as error:
        raise UsageError(say(words_of(error))) from error
