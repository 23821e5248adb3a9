"""What the interpreter tells of a request, as plain data."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Stall:
    """A statement that stalled. `expression` is the chain within it that did, as far as that got."""

    statement: str
    expression: str
    reason: str
    mode: str
    missing: str | None
    suggestion: str | None
    place: str
    number: int | None
    """Its number among the parked statements, if it is parked."""
    waits_for: list[str]
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True)
class Report:
    """What a run did."""

    stalled: list[Stall]
    """The statements that stalled, including any that resolved later in the run."""
    resolved: list[Stall]
    """The parked statements that woke and completed."""
    warnings: list[str]


@dataclass(frozen=True)
class Difference:
    """One change between two versions. A side is None where it is Null or does not exist."""

    object: str
    property: str | None
    was: Any
    now: Any


@dataclass(frozen=True)
class Conflict:
    """Something that both sides of a merge changed. A side is None where it is Null or does not exist."""

    place: str
    reason: str
    base: Any
    ours: Any
    theirs: Any


@dataclass(frozen=True)
class Inference:
    """A step that nothing explicit answered, and what it was taken to mean."""

    question: str
    meaning: str
    confidence: float
    evidence: list[str]
    mode: str
