"""What operating systems, browsers and tools do to file names."""

import unicodedata


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case, or in how macOS composes accents and kana."""
    return unicodedata.normalize("NFC", name).casefold()
