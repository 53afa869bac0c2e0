"""Numbers and days as a reader wants them."""

import datetime
from collections.abc import Callable, Iterable
from functools import partial, reduce

from epidash.i18n import date_text, numeral, tr, trn
from epidash.i18n.text import format_value


def figures(value: float, digits: int = 3) -> str:
    """A number to a few significant digits, with whole people left whole.

    >>> figures(3007.96), figures(4.9202), figures(0.026285), figures(3.2e9)
    ('3,008', '4.92', '0.0263', '3.2 billion')
    """
    if 1e8 <= abs(value) < 1e13:
        return _in_millions(value / 1e6)
    if 10 ** (digits - 1) <= abs(value) < 1e8:
        return numeral(f"{value:,.0f}")
    rounded = float(f"{value:.{digits}g}")
    is_plain = 1e-6 <= abs(value) < 1e8
    return numeral(f"{rounded:.12f}".rstrip("0").rstrip(".") if is_plain else f"{rounded:g}")


def _in_millions(millions: float) -> str:
    """Portuguese has “1,5 bilhão” and “2,5 bilhões”, so the whole part chooses the form."""
    if abs(millions) < 1000:
        return tr("{number:.4g} million", number=millions)
    billions = millions / 1000
    whole = int(abs(billions))
    return trn("{number:,.4g} billion", "{number:,.4g} billion", count=whole, number=billions)


def percent(share: float) -> str:
    """
    >>> percent(0.94054), percent(0.99976), percent(0.00002)
    ('94.1%', '99.98%', '0.002%')
    """
    return figures(100 * share, 4 if share > 0.999 else 3) + "%"


def written(spec: str) -> Callable[[float], str]:
    """A function that writes a number by one of Python's formats.

    >>> written(",.1f")(1250)
    '1,250.0'
    """
    return partial(format_value, spec=spec)


def from_to(low: str, high: str) -> str:
    return tr("{low} to {high}", low=low, high=high)


def all_of(parts: Iterable[str]) -> str:
    """
    >>> all_of(["S", "I"])
    'S and I'
    """
    return reduce(lambda x, y: tr("{first} and {second}", first=x, second=y), [*parts] or [""])


def day_name(day: float, first: datetime.date | None) -> str:
    """
    >>> day_name(3, None), day_name(3, datetime.date(2020, 2, 27))
    ('day 3', '1 Mar 2020')
    """
    if first is None:
        return tr("day {day:g}", day=day)
    date = first + datetime.timedelta(float(day))
    return date_text(date, f"{date.day} {date:%b} {date.year}")


def span_of(start: float, end: float, first: datetime.date | None) -> str:
    return tr("from {start} to {end}", start=day_name(start, first), end=day_name(end, first))


def day_or_date(day: float, first: datetime.date | None) -> float | str:
    """A day as a message holds it: its ISO date if it has one, and else its number.

    >>> day_or_date(3, None), day_or_date(3, datetime.date(2020, 2, 27))
    (3.0, '2020-03-01')
    """
    return (first + datetime.timedelta(float(day))).isoformat() if first else float(day)
