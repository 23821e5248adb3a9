"""The exceptions. Whichever is raised, the request has changed nothing in the database."""

from ._reports import Stall


class UypocodeError(Exception):
    """The base of the others."""


class StallError(UypocodeError):
    """An expression whose value was asked for stalled. Nothing was parked."""

    stall: Stall


class HaltError(UypocodeError):
    """`Must`, `Assert` or a constraint failed, or something stalled in the strict stall mode."""

    message: str


class ParseError(UypocodeError):
    """The source does not parse. The place is that of the first mistake."""

    file: str
    line: int
    column: int


class RefusedError(UypocodeError):
    """The source declares Structures that differ from the stored ones."""


class ReadOnlyError(UypocodeError):
    """A query, or a read-only interpreter, tried to change the dictionary."""


class TimeLimitError(UypocodeError, TimeoutError):
    """The request took longer than the interpreter's `timeout`."""


class StorageError(UypocodeError, OSError):
    """The database or another file is missing, in use, damaged or cannot be written."""


class RequestError(UypocodeError):
    """The request makes no sense, such as a branch that does not exist, or a closed interpreter."""
