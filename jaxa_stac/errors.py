"""The exceptions that cross layers."""


class UsageError(ValueError):
    """A bad argument, a bad config or a path that does not exist. The command exits with 2."""


class InvalidProductError(ValueError):
    """`create_item` was given a product that does not conform, or that cannot be described."""


class FormatError(Exception):
    """Bytes are not what they should be. The message is the cause; the caller names the file."""


class LimitError(Exception):
    """An input is past a configured limit. The message names the file and the limit."""


def missing_extra(purpose: str, extra: str) -> str:
    """The project is not on PyPI, so the advice must not be to install it by name."""
    return f"{purpose} needs the extra `{extra}`: pip install '.[{extra}]' in the project's folder"
