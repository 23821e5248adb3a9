"""The values that Python has no type for, and the conversions that its standard library does best."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_MICROSECOND = timedelta(microseconds=1)
_MOST_DIGITS = 1_000_000


class Label(str):
    """A Structure, a Concept or a Mode. Passed back, it means that thing rather than Text."""


class Address(str):
    """A decimal Address, such as `1.4.1`."""


class Printed(str):
    """Logic, a File, a State or a Branch, as it prints. Passed back, it is Text."""


@dataclass(frozen=True, eq=False)
class Instance:
    """A copy of an Instance, whose properties are read as `fido["Name"]` or `fido.Name`.

    Passed back, it means the stored Instance. One that is inside another has no properties here: ask for it
    by itself, as in `eval("X", X=fido.Owner)`.
    """

    id: str | None
    label: str | None
    address: Address | None
    prototype: str
    properties: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.properties[name]

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["properties"][name]
        except KeyError:
            raise AttributeError(f"this copy of an Instance has no property {name!r}") from None

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Instance) and self.id is not None and self.id == other.id)

    def __hash__(self) -> int:
        return hash(self.id)


def whole_from_digits(digits: str) -> int:
    # By way of Decimal, because `int` refuses a text of more than 4,300 digits.
    return int(Decimal(digits))


def digits_of(number: int | Decimal) -> str:
    exact = Decimal(number)
    if not exact.is_finite() or abs(exact.adjusted()) > _MOST_DIGITS:
        raise ValueError("a Number is finite, and has at most 1,000,000 digits")
    return format(exact, "f")


def time_from_parts(micros: int, zone: str | None) -> datetime:
    return (_EPOCH + micros * _MICROSECOND).astimezone(_zone_named(zone))


def _zone_named(name: str | None) -> tzinfo | None:
    if name is None:
        return timezone.utc
    if name.startswith(("+", "-")):
        return datetime.strptime(name, "%z").tzinfo
    try:
        return ZoneInfo(name)
    except ZoneInfoNotFoundError:
        return timezone.utc


def parts_of_time(moment: date) -> tuple[int, str | None]:
    """A date is its midnight in UTC, and a datetime with no zone is in UTC, as such a Text would be."""
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time())
    if moment.utcoffset() is None:
        moment = moment.replace(tzinfo=timezone.utc)
    named = moment.tzinfo.key if isinstance(moment.tzinfo, ZoneInfo) else None
    offset = moment.replace(microsecond=0).isoformat()[len("2000-01-01T00:00:00") :]
    return (moment - _EPOCH) // _MICROSECOND, named or offset


def duration_from_micros(micros: int) -> timedelta:
    return micros * _MICROSECOND


def micros_of(duration: timedelta) -> int:
    return duration // _MICROSECOND
