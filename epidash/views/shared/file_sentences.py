"""The sentences that say how a user's file was read."""

from epidash.errors import excerpt, listing
from epidash.formatting import all_of
from epidash.i18n import fill, join, tr
from epidash.views.phrasing import Phrases, Plural

_LEFT_OUT = {
    "title": tr("Left out of {file} as a title: {where}."),
    "header": tr("Left out of {file} as a repeated header: {where}."),
    "units": tr("Left out of {file} as a row of units: {where}."),
    "total": tr("Left out of {file} as a total: {where}."),
    "footnote": tr("Left out of {file} as a footnote: {where}."),
}
_MARKS = {
    "title": tr("title"),
    "header": tr("repeated header"),
    "units": tr("units"),
    "total": tr("total"),
    "footnote": tr("note"),
    "blank": tr("no value"),
    "filtered": tr("filtered out"),
    "stray": tr("stray date"),
    "copy": tr("repeated"),
    "overlap": tr("counted elsewhere"),
    "unplaced": tr("no place"),
}
_DASHES = {
    True: tr("A dash under {column} is read as 0."),
    False: tr("A dash under {column} is read as unknown, not as 0."),
}
_STEPS = {
    "weeks": tr("Each step of {column} is read as 7 days."),
    "months": tr("Each step of {column} is read as a month of 30.4 days."),
    "years": tr("Each step of {column} is read as a year of 365.25 days."),
}
_WEEKS = {
    "epidemiological": tr("{column} is read as epidemiological weeks, each dated by its Sunday."),
    "iso": tr("{column} is read as ISO weeks, each dated by its Monday."),
}
_WEEKDAYS = (
    tr("Mondays"),
    tr("Tuesdays"),
    tr("Wednesdays"),
    tr("Thursdays"),
    tr("Fridays"),
    tr("Saturdays"),
    tr("Sundays"),
)
_MERGED = {
    "sum": tr("They are added."),
    "last": tr("The last is used."),
    "mean": tr("They are averaged."),
}


def _weekdays(numbers: tuple[int, ...]) -> str:
    *others, last = (_WEEKDAYS[number] for number in numbers)
    return all_of([join(", ", others), last]) if others else last


def _rows(word: str, numbers: tuple[int, ...], count: int) -> str:
    shown = fill(
        "{word} {numbers}", word=word, numbers=listing(numbers, len(numbers), quoted=False)
    )
    return (
        tr("{items} and {count:,} more", items=shown, count=count - len(numbers))
        if count > len(numbers)
        else shown
    )


PHRASES: Phrases = {
    "encoding_guessed": "{file} was read as {encoding}. If names look wrong, choose its encoding.",
    "no_headings": "{file} has no headings, so its first row is read as data.",
    "rows": _rows,
    "unix_times": "{column:quoted} is read as Unix time, which counts from 1970.",
    "dates_swapped_back": (
        "A spreadsheet seems to have swapped the day and the month of {count:,} dates. They are "
        "swapped back, so {stored:day} is read as {meant:day}."
    ),
    "dates_may_be_swapped": (
        "The dates fall a month apart, from {stored:day}. If that should be {meant:day}, a "
        "spreadsheet has swapped their days and months: correct the file."
    ),
    "column_looks_unfit": (
        "{column:quoted} is used as you chose, but its heading or its values suggest that it holds "
        "something else. Check that it is the right column."
    ),
    "rows_left_out": lambda file, kind, where: _LEFT_OUT[kind].format(file=file, where=where),
    "blank_rows": "Left out for having no value under {column:quoted}: {where}.",
    "number_read_as": "In {file}, {text} was read as {value:.10g}.",
    "unused_columns": "Columns of {file} that were not used: {columns:list}.",
    "count_not_named": "The heading {column:quoted} does not say that it counts cases. Check it.",
    "how_read": "{steps:sentences}",
    "left_out_as": lambda kind: _MARKS[kind],
    "filled_down": "An empty cell under {column:quoted} is read as the one above, as if merged.",
    "wide_table": "The {count:,} columns from {first:quoted} to {last:quoted} are read as times.",
    "total_columns": "Left out as a column of totals: {columns:list}.",
    "dashes_read": lambda column, is_zero: _DASHES[is_zero].format(column=excerpt(column)),
    "dated_by": "Cases are dated by {column:quoted}.",
    "steps_are": lambda column, unit: _STEPS[unit].format(column=excerpt(column)),
    "weeks_read": lambda column, system: _WEEKS[system].format(column=excerpt(column)),
    "months_read": "{column:quoted} is read as months, each dated by its first day.",
    "years_read": "{column:quoted} is read as years, each dated by its first day.",
    "year_given": "The dates under {column:quoted} are taken to begin in {year}.",
    "new_year_crossed": "{column:quoted} starts again at 1, which is read as a new year.",
    "years_added": (
        "The rows are from several years under {column:quoted}, and the same week or month of "
        "each is added. Choose that column as the year to keep them apart."
    ),
    "stray_dates": (
        "Left out for lying months from every other date, as a mistyped year does: {where}. The "
        "first is {day:day}."
    ),
    "stray_dates_kept": (
        "Kept although they lie months from every other date, as a mistyped year does: {where}. "
        "The first is {day:day}."
    ),
    "some_weekdays": lambda weekdays: tr(
        "Reports come on {weekdays}. Each is read as the cases since the one before.",
        weekdays=_weekdays(weekdays),
    ),
    "reports_among_zeros": lambda weekdays: tr(
        "Every count is 0 except on {weekdays}. Each of those is read as the cases since the one "
        "before.",
        weekdays=_weekdays(weekdays),
    ),
    "weekly_stretches": "{weeks:,} counts follow six days of 0. Each is read as a week's cases.",
    "counts_of_own_day": (
        "Reports come on only some weekdays. Each is read as the cases of its own day, and not "
        "as all since the one before."
    ),
    "places_added": (
        "The counts of {count:,} places or groups are added for each day. Filter to choose some."
    ),
    "places_missing": "Some places have no row on {days:days}, so the sum there lacks them.",
    "totals_carried_forward": "A place with no row for a day keeps its last cumulative count.",
    "wholes_left_out": "Left out for adding up other rows: {places:list}.",
    "wholes_used": "{places:list} is used, and the rows that it includes are left out.",
    "maybe_wholes": (
        "{places:list} equals the sum of the other rows, and is added to them. If it is their "
        "total, leave it out."
    ),
    "fractional_counts": (
        "{column:quoted} holds fractions. If it is a rate or an average, choose a column of counts."
    ),
    "periods_without_rows": (
        "Each row is one case, so the {periods:,} weeks or months with no row count as 0."
    ),
    "question": "Choose {about:quoted} to go on:",
    "offer_kind": "Or read the counts as:",
    "offer_weeks": "Or number the weeks as:",
    "offer_stray_dates": "Or, for the stray dates:",
    "offer_covers": "Or each count covers:",
    "offer_dashes": "Or read a dash as:",
    "offer_totals": "Or, for the rows that hold others:",
    "chart_of_new_cases": "New cases, as read",
    "chart_of_the_ill": "People ill, as read",
    "day_named": "{day:day}",
    "days_without_rows": Plural(
        "Each row is one case, so the one day with no row counts as 0.",
        "Each row is one case, so the {count:,} days with no row count as 0.",
    ),
    "shared_days": "Several rows share a day: {days:days}. {done:sentences}",
    "copies_count_once": "Exact copies count once.",
    "repeats_merged": lambda how: _MERGED[how],
    "gaps": (
        "The counts have a gap after {days:days}. The missing days are left out of the fit, "
        "and are not taken as 0."
    ),
    "gaps_in_cumulative": (
        "The counts have a gap after {days:days}. The rise across a gap counts once, for the "
        "whole of it."
    ),
    "cumulative_falls": (
        "The cumulative count falls on {days:days}. The fewest rows that mend this are left "
        "out: {left_out:days}."
    ),
    "negative_counts": "Negative counts are left out: {days:days}.",
}
