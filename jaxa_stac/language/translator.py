"""Which language the user reads, and phrases in it."""

import gettext
import io
import locale
import os
import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Literal, get_args

from jaxa_stac.language.phrases import Phrase, filled

Language = Literal["en", "ja"]
LANGUAGES: tuple[Language, ...] = get_args(Language)


class Translator:
    """Call it with any text. What is no phrase, or has no translation, comes back in English."""

    def __init__(self, language: Language) -> None:
        self.language = language

    def __call__(self, text: str) -> str:
        if self.language == "en" or not isinstance(text, Phrase) or not text:
            return text
        catalog, (one, *many) = _catalog(self.language), text.forms
        template = catalog.ngettext(one, many[0], text.number) if many else catalog.gettext(one)
        return filled(template, {name: self(each) for name, each in text.values.items()})


ENGLISH = Translator("en")


def user_language() -> Language:
    """As GNU gettext chooses: the first of `LANGUAGE` that we have, or the locale's. The C locale is always English."""
    own = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    wishes = "" if own in ("C", "POSIX") else os.environ.get("LANGUAGE") or own or _windows_language()
    codes = (re.split(r"[_.@-]", each)[0].lower() for each in wishes.split(":"))
    return next((language for code in codes for language in LANGUAGES if language == code), "en")


def _windows_language() -> str:
    if sys.platform == "win32":
        import ctypes

        return locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return ""


def po_file(language: Language) -> Path:
    return Path(__file__).parent / language / "LC_MESSAGES" / "jaxa_stac.po"


@cache
def _catalog(language: Language) -> gettext.NullTranslations:
    """A wheel has only the .mo. A checkout has the .po, and an .mo beside it may be out of date."""
    source = po_file(language)
    if source.exists():
        with suppress(ImportError):
            return _compiled(source)
    return gettext.translation(source.stem, source.parents[2], [language], fallback=True)


def _compiled(source: Path) -> gettext.GNUTranslations:
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = io.BytesIO()
    write_mo(compiled, read_po(io.BytesIO(source.read_bytes())))
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))
