"""English text that remembers how it was made, so that it can be said again in another language."""

from collections.abc import Iterable, Mapping
from functools import cache, reduce
from string import Formatter
from typing import Any


class Phrase(str):
    """To a program it is the English text. An f-string or `+` gives plain text, which stays English."""

    forms: tuple[str, ...]
    """The template, or its singular and its plural."""
    number: int
    values: Mapping[str, str]
    """Already formatted. Some may be phrases themselves."""


def phrase(template: str, /, **values: object) -> str:
    """As `template.format(**values)`. Without values, braces are only braces."""
    return _made((template,), 1, values)


def plural(one: str, many: str, count: int, /, **values: object) -> str:
    """`count` chooses the template, and fills its `{count}`."""
    return _made((one, many), int(count), {"count": count, **values})


def join(separator: str, parts: Iterable[str]) -> str:
    """As `separator.join(parts)`, for a few parts, and one of the separators below."""
    first, *others = list(parts) or [""]
    return reduce(lambda left, right: phrase(_PAIRS[separator], first=left, second=right), others, first)


def words_of(value: object) -> str:
    """As `str(value)`, but a phrase stays one, also where it is an exception's message."""
    if isinstance(value, OSError) and isinstance(value.strerror, Phrase) and value.filename:
        name = repr(value.filename)
        return phrase("[Errno {code}] {cause}: {name}", code=value.errno, cause=value.strerror, name=name)
    inner = value.args[0] if isinstance(value, Exception) and len(value.args) == 1 else value
    return inner if isinstance(inner, Phrase) else str(value)


def filled(template: str, values: Mapping[str, str]) -> str:
    return "".join(text + (values[name] if name else "") for text, name, _ in _fields(template)) if values else template


def dump_phrase(text: Phrase) -> list[Any]:
    values = {name: dump_phrase(each) if isinstance(each, Phrase) else each for name, each in text.values.items()}
    return [text.forms, text.number, values]


def load_phrase(record: list[Any]) -> Phrase:
    forms, number, values = record
    texts = {name: load_phrase(each) if isinstance(each, list) else each for name, each in values.items()}
    return _of_texts(tuple(forms), number, texts)


def _made(forms: tuple[str, ...], number: int, values: Mapping[str, object]) -> Phrase:
    specs = {name: spec for _, name, spec in _fields(forms[-1])} if values else {}
    texts = {name: format(each, specs[name]) if specs.get(name) else words_of(each) for name, each in values.items()}
    return _of_texts(tuple(map(str, forms)), number, texts)


def _of_texts(forms: tuple[str, ...], number: int, texts: Mapping[str, str]) -> Phrase:
    made = Phrase(filled(forms[0 if number == 1 else -1], texts))
    made.forms, made.number, made.values = forms, number, texts
    return made


@cache
def _fields(template: str) -> list[tuple[str, str, str]]:
    """Each stretch of text, with the name and the format of the placeholder after it."""
    return [(text, name or "", spec or "") for text, name, spec, _ in Formatter().parse(template)]


_PAIRS = {
    " ": phrase("{first} {second}"),
    ", ": phrase("{first}, {second}"),
    "; ": phrase("{first}; {second}"),
    " and ": phrase("{first} and {second}"),
    " or ": phrase("{first} or {second}"),
}
