"""What the system and our libraries commonly say when a file is at fault. Anything else of theirs stays English."""

import re

from jaxa_stac.language.phrases import Phrase, phrase, words_of

_KNOWN = (
    # The system
    phrase("No such file or directory"),
    phrase("Permission denied"),
    phrase("Is a directory"),
    phrase("Not a directory"),
    phrase("Input/output error"),
    phrase("No space left on device"),
    phrase("Too many levels of symbolic links"),
    phrase("File name too long"),
    # expat
    phrase("syntax error"),
    phrase("no element found"),
    phrase("not well-formed (invalid token)"),
    phrase("unclosed token"),
    phrase("mismatched tag"),
    phrase("duplicate attribute"),
    phrase("junk after document element"),
    phrase("undefined entity"),
    phrase("unbound prefix"),
    phrase("reference to invalid character number"),
    phrase("XML or text declaration not at start of entity"),
    phrase("XML declaration not well-formed"),
    # xmlschema
    phrase("missing required attribute {name}"),
    phrase("{name} is not an element of the schema"),
    phrase("{name} attribute not allowed for element"),
    phrase("character data between child elements not allowed"),
    phrase("a simple content element can't have child elements"),
    # gzip, tarfile and zipfile
    phrase("Error {code} Invalid deflate block found"),
    phrase("Error {code} Invalid deflate symbol found"),
    phrase("Error {code} Invalid lookback distance found"),
    phrase("CRC check failed {found} != {expected}"),
    phrase("Incorrect length of data produced"),
    phrase("bad checksum"),
    phrase("invalid header"),
    phrase("Bad magic number for central directory"),
    phrase("Truncated central directory"),
    # libjpeg
    phrase("{source}Corrupt JPEG data: premature end of data segment"),
    phrase("{source}Corrupt JPEG data: bad Huffman code"),
    phrase("{source}Corrupt JPEG data: {count} extraneous bytes before marker {marker}"),
    phrase("{source}Premature end of JPEG file"),
)


def foreign(said: object) -> str:
    """As `words_of`, for a message or an exception that may not be our own."""
    text = words_of(said)
    for template in () if isinstance(text, Phrase) else _KNOWN:
        if match := re.fullmatch(re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>.*)", re.escape(template)), text):
            return phrase(template, **match.groupdict())
    return text


def cause_of(error: Exception) -> str:
    """Without an OSError's number and file name."""
    return foreign(getattr(error, "strerror", None) or error)
