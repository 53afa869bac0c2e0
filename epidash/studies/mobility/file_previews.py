"""What the form shows and asks about the files of a user's own region."""

import contextlib
from collections.abc import Iterable, Mapping

import numpy as np
from pydantic import ValidationError

from epidash.core.fields import Draft
from epidash.core.form_hooks import Preview, Prompt, ShownTable
from epidash.core.previews import option, questions_in, shown_table
from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.places.choices import TableUse
from epidash.inputs.questions import Answer
from epidash.inputs.tables import Table
from epidash.messages import Message
from epidash.studies.mobility.own_region import FIELDS_OF, RegionFiles

MOST_CHOICES = 3000
_UNITS = [Answer("population_unit", unit) for unit in ("people", "thousands", "millions")]
_OFFERS = {
    "totals_among_places": ("offer_keep_totals", [Answer("keep_totals", True, tr("Keep them"))]),
    "people_not_whole": ("offer_population_unit", _UNITS[1:]),
    "matrix_by_origin": ("offer_matrix_rows", [Answer("matrix_rows", "destinations")]),
    "matrix_by_destination": ("offer_matrix_rows", [Answer("matrix_rows", "origins")]),
}
"""The other readings, for each note of a choice that epidash made."""


def previews(draft: Draft) -> dict[str, Preview]:
    """Each file that was read has its preview, and the first that was not has its question."""
    if (files := _files_in(draft)) is None:
        return {}
    faulty, error = files.fault() or ("", None)
    shown = {file: _unread(files, file) for file in FIELDS_OF if getattr(files, file)}
    if faulty in ("", "flows"):
        region, places, populations = files.read_places()
        first = zip(region.names[:3], region.populations, region.centres, strict=False)
        positions = [
            Message("place_read", name=name, people=people, longitude=x, latitude=y)
            for name, people, (x, y) in first
        ]
        # A map's table does not show where its places are, nor the people that were joined to them.
        lines = (
            region.notes[0],
            *(() if "longitude" in places.roles.values() else positions),
            *region.notes[1:],
        )
        shown["places"] = Preview(lines, table=_table(places), offers=_offers(region.notes))
        if populations:
            shown["populations"] = Preview(table=_table(populations))
    if not faulty and (flows := files.read_flows()):
        trips, use = flows
        shown["flows"] = Preview(trips.notes, table=_table(use), offers=_offers(trips.notes))
    if error:
        questions = questions_in(error, "region", RegionFiles)
        shown[faulty] = shown[faulty]._replace(questions=questions)
    return {f"region.{file}": preview for file, preview in shown.items()}


def choices_for(name: str, draft: Draft) -> Mapping[str, str]:
    """The headings for a field that names a column, and a column's values for a filter."""
    field, _, heading = name.partition(".")
    if not field.endswith(("_column", "where")) or (files := _files_in(draft)) is None:
        return {}
    file = next(file for file in FIELDS_OF if field in files.fields_of(file, draft))
    if (table := _table_of(files, file)) is None:
        return {}
    if heading not in table.headers or not heading:
        return {x: x for x in table.headers[:MOST_CHOICES] if x and not heading}
    return {x: x for x in table.distinct(table.headers.index(heading))[1][:MOST_CHOICES] if x}


def _files_in(draft: Draft) -> RegionFiles | None:
    with contextlib.suppress(ValidationError):
        return RegionFiles.model_validate(draft)
    return None


def _table_of(files: RegionFiles, file: str) -> Table | None:
    with contextlib.suppress(InputError):
        return files.layer(file).table if getattr(files, file) else None
    return None


def _unread(files: RegionFiles, file: str) -> Preview:
    table = _table_of(files, file)
    return Preview(table=None if table is None else _table(TableUse(table, {}, {})))


def _table(use: TableUse) -> ShownTable | None:
    if not use.table.headers:
        return None
    roles = {heading: role.capitalize() for heading, role in use.roles.items()}
    unused = {kind: np.flatnonzero(np.isin(use.table.lines, x)) for kind, x in use.unused.items()}
    return shown_table(use.table, roles, unused)


def _offers(notes: Iterable[Message]) -> tuple[Prompt, ...]:
    offers = (_OFFERS[note.code] for note in notes if note.code in _OFFERS)
    return tuple(
        Prompt(Message(code), tuple(option(x, "region", RegionFiles) for x in answers))
        for code, answers in offers
    )
