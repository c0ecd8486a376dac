"""Dates, times and durations of XML Schema, with any year and any fraction of a second."""

import datetime
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from rewrite.algebra.types import ZONE

DAY = 86_400
DURATIONS = ("duration", "yearMonthDuration", "dayTimeDuration")
MOMENTS = {
    "dateTime": "{year}-{month}-{day}T{time}",
    "date": "{year}-{month}-{day}",
    "time": "{time}",
    "gYearMonth": "{year}-{month}",
    "gYear": "{year}",
    "gMonthDay": "--{month}-{day}",
    "gMonth": "--{month}",
    "gDay": "---{day}",
}

_FIELDS = {
    "year": "(?P<year>-?([1-9][0-9]{3,17}|0[0-9]{3}))",
    "month": "(?P<month>0[1-9]|1[0-2])",
    "day": "(?P<day>0[1-9]|[12][0-9]|3[01])",
    "time": "(?P<time>([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?|24:00:00([.]0+)?)",
}
_DURATION = (
    "(-)?P(?=.)(?:([0-9]+)Y)?(?:([0-9]+)M)?(?:([0-9]+)D)?"
    "(?:T(?=.)(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9]+(?:[.][0-9]*)?|[.][0-9]+)S)?)?"
)
_CYCLE_YEARS, _CYCLE_DAYS = 400, 146_097
"""The calendar repeats, which brings every year within Python's range."""


def numeral(number: Fraction) -> str:
    """The decimal digits of a number that has finitely many."""
    places = number.denominator.bit_length()
    sign, digits, _ = Decimal(int(number * 10**places)).as_tuple()
    return f"{Decimal((sign, digits, -places)):f}".rstrip("0").rstrip(".")


@dataclass(frozen=True, slots=True)
class Duration:
    months: int = 0
    seconds: Fraction = Fraction(0)

    def spell(self, kind: str) -> str:
        years, months = divmod(abs(self.months), 12)
        minutes, seconds = divmod(abs(self.seconds), 60)
        date = zip(map(Fraction, (years, months, minutes // 1440)), "YMD", strict=True)
        time = zip((Fraction(minutes // 60 % 24), Fraction(minutes % 60), seconds), "HMS", strict=True)
        days, rest = ("".join(numeral(n) + unit for n, unit in part if n) for part in (date, time))
        if not (days or rest):
            return "P0M" if kind == "yearMonthDuration" else "PT0S"
        return f"{'-' * (self.months < 0 or self.seconds < 0)}P{days}{rest and 'T'}{rest}"


@dataclass(frozen=True, slots=True)
class Moment:
    """The defaults stand for the fields that a datatype lacks. `zone` is in minutes, and `seconds` since midnight."""

    year: int = 1972
    month: int = 1
    day: int = 1
    seconds: Fraction = Fraction(0)
    zone: int | None = None

    @property
    def instant(self) -> Fraction:
        """In seconds. One without a time zone counts as UTC."""
        return _ordinal(self.year, self.month, self.day) * DAY + self.seconds - 60 * (self.zone or 0)

    def plus(self, duration: Duration) -> "Moment":
        year, month = divmod(self.year * 12 + self.month - 1 + duration.months, 12)
        days, seconds = divmod(self.seconds + duration.seconds, DAY)
        ordinal = _ordinal(year, month + 1, min(self.day, _length(year, month + 1))) + days
        cycles, rest = divmod(ordinal - 1, _CYCLE_DAYS)
        date = datetime.date.fromordinal(rest + 1)
        return Moment(date.year + cycles * _CYCLE_YEARS, date.month, date.day, seconds, self.zone)

    def cut(self, kind: str) -> "Moment":
        """Only the fields of that datatype."""
        form, none = MOMENTS[kind], Moment()
        year, month, day = (getattr(self if name in form else none, name) for name in ("year", "month", "day"))
        return Moment(year, month, day, self.seconds if "time" in form else none.seconds, self.zone)

    def spell(self, kind: str) -> str:
        minutes, seconds = divmod(self.seconds, 60)
        time = f"{minutes // 60:02}:{minutes % 60:02}:{'0' * (seconds < 10)}{numeral(seconds)}"
        year = f"{'-' * (self.year < 0)}{abs(self.year):04}"
        return MOMENTS[kind].format(year=year, month=f"{self.month:02}", day=f"{self.day:02}", time=time) + self.tz

    @property
    def tz(self) -> str:
        if not self.zone:
            return "" if self.zone is None else "Z"
        return f"{'-' if self.zone < 0 else '+'}{abs(self.zone) // 60:02}:{abs(self.zone) % 60:02}"


def read_temporal(kind: str, text: str) -> Moment | Duration | None:
    """`None` unless the text is a lexical form of that datatype, and the datatype one of these."""
    if kind in DURATIONS:
        return _duration(kind, text)
    found = kind in MOMENTS and re.fullmatch(MOMENTS[kind].format(**_FIELDS) + f"(?P<zone>{ZONE})?", text)
    if not found:
        return None
    fields = found.groupdict()
    year, month, day = (int(fields.get(name) or getattr(Moment(), name)) for name in ("year", "month", "day"))
    if day > _length(year, month):
        return None
    hours, minutes, seconds = (Fraction(Decimal(part)) for part in fields.get("time", "0:0:0").split(":"))
    moment = Moment(year, month, day).plus(Duration(0, 3600 * hours + 60 * minutes + seconds)).cut(kind)
    if zone := fields["zone"]:
        return replace(moment, zone=0 if zone == "Z" else int(zone[:3]) * 60 + int(zone[0] + zone[4:]))
    return moment


def _duration(kind: str, text: str) -> Duration | None:
    if not (found := re.fullmatch(_DURATION, text)):
        return None
    minus, *parts = found.groups()
    if any({"yearMonthDuration": parts[2:], "dayTimeDuration": parts[:2]}.get(kind, ())):
        return None
    years, months, days, hours, minutes, seconds = (Fraction(Decimal(part or 0)) for part in parts)
    sign = -1 if minus else 1
    return Duration(sign * int(12 * years + months), sign * (DAY * days + 3600 * hours + 60 * minutes + seconds))


def _ordinal(year: int, month: int, day: int) -> int:
    cycles, rest = divmod(year - 1, _CYCLE_YEARS)
    return cycles * _CYCLE_DAYS + datetime.date(rest + 1, month, day).toordinal()


def _length(year: int, month: int) -> int:
    return 31 if month == 12 else _ordinal(year, month + 1, 1) - _ordinal(year, month, 1)
