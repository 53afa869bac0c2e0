"""Plain words for pydantic's validation errors."""

import difflib
from collections.abc import Sequence

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from epidash.core.fields import FieldError
from epidash.errors import Problem, excerpt
from epidash.i18n import numeral, tr

_WORDING = {
    "greater_than": tr("Must be more than {gt}, not {given}."),
    "greater_than_equal": tr("Must be at least {ge}, not {given}."),
    "less_than": tr("Must be less than {lt}, not {given}."),
    "less_than_equal": tr("Must be at most {le}, not {given}."),
    "finite_number": tr("Must be a finite number, not {given}."),
    "float_parsing": tr("Must be a number such as 0.25, not {given}."),
    "float_type": tr("Must be a number, not {given}."),
    "int_from_float": tr("Must be a whole number, not {given}."),
    "int_parsing": tr("Must be a whole number, not {given}."),
    "int_parsing_size": tr("Is too large."),
    "int_type": tr("Must be a whole number, not {given}."),
    "bool_parsing": tr("Must be true or false, not {given}."),
    "literal_error": tr("Must be {expected}, not {given}."),
    "dict_type": tr("Must be an object of names and values, not {given}."),
    "model_type": tr("Must be an object of names and values, not {given}."),
    "tuple_type": tr("Must be a list, not {given}."),
    "too_long": tr("Must have at most {max_length} entries."),
    "too_short": tr("Must have at least {min_length} entry."),
    "string_too_long": tr("Must be at most {max_length} characters long."),
    "string_type": tr("Must be text, not {given}."),
    "date_from_datetime_parsing": tr("Must be a date such as 2020-03-01, not {given}."),
    "date_from_datetime_inexact": tr("Must be a date such as 2020-03-01, not {given}."),
    "missing": tr("Is required."),
}


def problems(error: ValidationError, known_paths: Sequence[str]) -> list[Problem]:
    """One problem for each error. `known_paths` supply hints for a misspelt name."""
    return [_problem(details, known_paths) for details in error.errors()]


def _problem(details: ErrorDetails, known_paths: Sequence[str]) -> Problem:
    # The tags that tell a union's members apart are in angle brackets, and are no fields.
    parts = [str(part)[:80] for part in details["loc"] if not str(part).startswith("<")]
    context = details.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, FieldError):
        parts.append(cause.path)
    path = ".".join(parts)

    if details["type"] == "value_error":
        return Problem(path, str(cause))
    if details["type"] == "extra_forbidden":
        return Problem(
            path, tr("There is no such field. {hint}", hint=_hint(path, known_paths)).strip()
        )
    if details["type"].startswith(("float", "int")) and details["input"] in (None, ""):
        return Problem(path, tr("Enter a number."))
    wording = _WORDING.get(details["type"])
    if wording is None:
        return Problem(path, f"{details['msg']}.")
    facts = {key: show(x) if isinstance(x, int | float) else x for key, x in context.items()}
    if " or " in str(facts.get("expected")):
        others, _, last = facts["expected"].rpartition(" or ")
        facts["expected"] = tr("{first} or {second}", first=others, second=last)
    return Problem(path, wording.format(given=show(details["input"]), **facts))


def show(value: object) -> str:
    """
    >>> show(1e7), show(-0.5), show("many")
    ('10,000,000', '-0.5', '“many”')
    """
    if isinstance(value, int | float) and not abs(value) > 1e300:
        return numeral(f"{value:,.16g}")
    return excerpt(value)


def _hint(path: str, known_paths: Sequence[str]) -> str:
    parent, _, name = path.rpartition(".")
    by_name = {known.rpartition(".")[2].lower(): known for known in reversed(known_paths)}
    if close := difflib.get_close_matches(name.lower(), by_name, n=1, cutoff=0.7):
        return tr("Did you mean {name}?", name=by_name[close[0]])
    siblings = [x.rpartition(".")[2] for x in known_paths if x.rpartition(".")[0] == parent]
    return tr("The fields here are {names}.", names=", ".join(siblings)) if siblings else ""
