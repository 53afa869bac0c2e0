"""The table behind a study of the Data tab: a bundled one or the user's, filtered and previewed."""

import contextlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self

from numpy.typing import NDArray
from pydantic import Field, ValidationError, ValidationInfo, field_validator, model_validator

from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.core.files import DataFile
from epidash.core.scenario import Scenario
from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.cases import columns, rows
from epidash.inputs.cases.reading import Cases, read_cases
from epidash.inputs.cases.times import Clock
from epidash.inputs.once import once
from epidash.inputs.questions import Question
from epidash.inputs.roles import evidence, headings
from epidash.inputs.roles.evidence import Role
from epidash.inputs.tables import Choices, Table, text_of
from epidash.messages import Message
from epidash.paths import bundled
from epidash.studies.tabular.reading import ReadingFields, TimeFields, optional_text
from epidash.studies.tabular.samples import SAMPLES

OWN = "own"
_ROUTINE = frozenset(
    {
        *("encoding_guessed", "rows_left_out", "wide_table", "total_columns", "filled_down"),
        *("dated_by", "unix_times", "steps_are", "weeks_read", "months_read", "years_read"),
        *("year_given", "dashes_read", "places_added", "days_without_rows"),
    }
)
"""The notes that say how a table was read, and warn of nothing."""


def source_field(*names: str) -> Any:
    labels = {**{name: SAMPLES[name].label for name in names}, OWN: tr("Your own table")}
    help = tr("A bundled table, or one that you upload or paste.")
    looks = control(choices=labels)
    return Field(names[0], title="Data", description=help, json_schema_extra=looks)


def column_field(title: str, description: str, **looks: Any) -> Any:
    extra = control(**{"half": True, **looks})
    return Field(
        None, max_length=200, title=title, description=description, json_schema_extra=extra
    )


@contextlib.contextmanager
def errors_on_field(path: str) -> Iterator[None]:
    """Put a complaint about a file beside the field that can mend it."""
    try:
        yield
    except InputError as error:
        raise FieldError(path, str(error)) from error


def calendar_field(title: str) -> Any:
    return column_field(
        title, tr("If it has a column of its own."), empty=tr("None"), advanced=True
    )


@once(3)
def _opened(source: str, file: DataFile | None, encoding: str | None, sheet: str | None) -> Cases:
    choices = Choices(encoding=encoding, sheet=sheet)
    if file:
        return read_cases(file.read(), file.name, choices)
    name = f"{source}.csv"
    return read_cases((bundled("data") / name).read_bytes(), name, choices)


@once(3)
def _read(source: str, file: DataFile | None, choices: Choices) -> Cases:
    """Answering a question about numbers or dates does not parse the file again."""
    cases = _opened(source, file, choices.encoding, choices.sheet)
    written = replace(cases.written, choices=choices)
    return Cases(written, replace(cases.long, choices=choices) if cases.long.melted else written)


def _fitting(cases: Cases, data: Draft) -> Table:
    """A wide table stays wide for a scenario that takes its numbers from a column as written."""
    written, long = cases.written.headers, cases.long.headers
    is_dated = any(
        data.get(role) in written and data[role] not in long for role in ("size", "time")
    )
    return cases.written if is_dated or data.get("value") in written else cases.long


class TableSource(ReadingFields):
    """All that it takes to read the cells. The form needs them while other fields are wrong."""

    source: str
    file: DataFile | None = Field(
        None, title="Table", description="CSV, Excel, DBF, Parquet and more, zipped or not."
    )
    sheet: str | None = optional_text(
        tr("Sheet"), tr("Its name in a workbook, or a file's in a zip.")
    )

    @classmethod
    def chosen_in(cls, data: Draft) -> Any:
        return data.get("source", OWN if data.get("file") else cls.model_fields["source"].default)

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        own = cls.chosen_in(draft) == OWN
        return set() if own else {"file", "sheet", *ReadingFields.model_fields}

    @classmethod
    def cases_in(cls, data: Draft) -> Cases | None:
        fields = {name: data[name] for name in TableSource.model_fields if name in data}
        with contextlib.suppress(ValidationError):
            return TableSource.model_validate(fields | {"source": cls.chosen_in(data)}).cases()
        return None

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        if self.source not in (*SAMPLES, OWN):
            raise FieldError("source", tr("There is no such table."))
        if self.source == OWN and self.file is None:
            raise FieldError("file", tr("Choose a file, or paste a table."))
        if self.source != OWN and self.file:
            raise FieldError(
                "source", tr("Must be {own}, or left out, when a file is given.", own=OWN)
            )
        with errors_on_field("file"):
            self.cases()
        return self

    def cases(self) -> Cases:
        return _read(self.source, self.file, self.choices(self.sheet))

    @property
    def table_field(self) -> str:
        return "file" if self.file else "source"


class CaseData(TimeFields, TableSource):
    """A subclass declares a field for each of its `roles`, and `where`.

    The roles are in the order in which they are found. `time`, `year` and `month` are among them.
    """

    roles: ClassVar[Mapping[str, Role]]

    @classmethod
    def find(cls, role: str, table: Table, data: Draft) -> int | None:
        """The column for a role, given the fields so far. Raises `Question` if that is unclear."""
        taken = cls.taken(table, data)
        if role == "time":
            return columns.time_column(table, taken)
        if role not in ("year", "month"):
            return evidence.require(table, cls.roles[role], role, taken=taken)
        if data.get("time") not in table.headers:
            return None
        year, month = columns.calendar_columns(table, table.headers.index(data["time"]))
        found = year if role == "year" else month
        return None if found in taken else found

    @classmethod
    def ask_for(cls, role: str, table: Table, data: Draft) -> None:
        """Raises the `Question` for a role that must have a column and has none."""
        cls.find(role, table, data)
        raise evidence.question(table, cls.roles[role], role)

    @classmethod
    def other_guesses(cls, table: Table, data: Draft) -> Draft:
        """Values for the fields that follow from the columns, once those are found."""
        return {}

    def summary(self) -> tuple[Message, ...]:
        """What was read, and then what was done about it. Raises `InputError` if nothing can be."""
        raise NotImplementedError

    def unused_rows(self) -> Mapping[str, NDArray[Any]]:
        """The table's rows that reading left out, by the kind of reason."""
        raise NotImplementedError

    @classmethod
    def table_in(cls, data: Draft) -> Table | None:
        cases = cls.cases_in(data)
        return _fitting(cases, data) if cases else None

    def table(self) -> Table:
        return _fitting(self.cases(), self.__dict__)

    @classmethod
    def taken(cls, table: Table, data: Draft) -> list[int]:
        named = (data.get(role) for role in cls.roles)
        return [table.headers.index(heading) for heading in named if heading in table.headers]

    @classmethod
    def clock_in(cls, table: Table, data: Draft) -> Clock:
        """`time` must be among the table's headings."""
        time, year, month = (
            table.headers.index(data[role]) if data.get(role) in table.headers else None
            for role in ("time", "year", "month")
        )
        try:
            given = TimeFields(**{x: data[x] for x in TimeFields.model_fields if x in data})
        except ValidationError:
            given = TimeFields()
        settings = given.time_unit, given.weeks, given.first_year, given.stray_dates
        return Clock(time or 0, year, month, *settings)

    @property
    def clock(self) -> Clock:
        return self.clock_in(self.table(), dict(self))

    @classmethod
    def completed(cls, data: Draft, takes_the_first: bool = False) -> Draft:
        """With the columns that the data leave out. One that is unclear is None, for validation
        to ask about, unless it `takes_the_first` candidate.
        """
        data = {**data, "source": cls.chosen_in(data)}
        if isinstance(where := data.get("where"), Mapping):
            data["where"] = {heading: _as_texts(values) for heading, values in where.items()}
        if (table := cls.table_in(data)) is None:
            return data
        data = {**(SAMPLES[data["source"]].fields if data["source"] != OWN else {}), **data}
        for role in (x for x in cls.roles if isinstance(data.get(x), str)):
            with contextlib.suppress(InputError):
                data[role] = table.headers[evidence.column_named(table, data[role], role)]
        known = json.dumps({**data, "where": None, "file": None}, default=str, skipkeys=True)
        return {**_guesses(cls, table, known, takes_the_first), **data}

    @classmethod
    def as_in_format_1(cls, data: Draft) -> Draft:
        """That format kept every date, took the first of two candidates, and added all places."""
        older = {"stray_dates": "keep", "covers": "own_day"}
        had_a_year = "year" in data
        data = {x: value for x, value in older.items() if x in cls.model_fields} | data
        data = cls.completed(data, takes_the_first=True)
        if not had_a_year and data.get("year") and (table := cls.table_in(data)) is not None:
            with contextlib.suppress(InputError, AttributeError, TypeError):
                chosen = rows.filtered(table, data.get("where") or {})
                if len(chosen.distinct(table.headers.index(data["year"]))[1]) == 1:
                    data |= {"year": None, "month": None}
        if "totals" in cls.model_fields and "totals" not in data:
            try:
                cls.model_validate(data)
            except ValidationError as error:
                data["totals"] = "add" if '"totals"' in str(error) else "auto"
        return data

    @field_validator("where", mode="before", check_fields=False)
    @classmethod
    def _may_be_null(cls, where: Any) -> Any:
        return {} if where is None else where

    @model_validator(mode="after")
    def _has_its_columns(self) -> Self:
        table, taken = self.table(), set()
        for role in self._roles_in_use():
            field, heading = type(self).model_fields[role], getattr(self, role)
            with errors_on_field(role):
                if heading is None and not field.json_schema_extra["empty"]:  # type: ignore[index]
                    self.ask_for(role, table, dict(self))
                if heading is not None and self.column(role) in taken:
                    raise InputError(
                        tr(
                            "{heading} is chosen twice. Choose another column.",
                            heading=excerpt(heading),
                        )
                    )
                taken |= {self.column(role)} if heading else set()
        with errors_on_field("where"):
            self.rows()
        with errors_on_field(self.table_field):
            self.summary()
        return self

    def _roles_in_use(self) -> list[str]:
        return [role for role in self.roles if role not in self.unused(dict(self))]

    def rows(self, unfiltered: Sequence[str | None] = ()) -> Table:
        """Those that `where` keeps, leaving aside any conditions on the `unfiltered` columns."""
        table = self.table()
        where = tuple(
            (heading, values)
            for heading, values in self.__dict__["where"].items()
            if table.headers[evidence.column_named(table, heading, "where")] not in unfiltered
        )
        return _filtered(table, where).with_rows(slice(None))

    def column(self, role: str) -> int:
        return evidence.column_named(self.table(), getattr(self, role), role)

    def doubts(self) -> list[Message]:
        """Warnings on columns that look unfit for their roles."""
        table = self.table()
        named = (role for role in self._roles_in_use() if getattr(self, role))
        if columns.has_no_headings(table):
            return []
        notes = [
            x for role in named for x in evidence.doubts(table, self.roles[role], self.column(role))
        ]
        if not notes and (value := getattr(self, "value", None)) and not table.melted:
            is_said = any(clue(value) for clue in headings.COUNT.ranks)
            notes = [] if is_said else [Message("count_not_named", column=value)]
        return notes

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    @property
    def notes(self) -> tuple[Message, ...]:
        """For a result: one note on how a user's table was read, and then any warnings."""
        first, *others = self.summary()
        if not self.file:
            return tuple(others)
        read = [first, *(note for note in others if note.code in _ROUTINE)]
        return Message("how_read", steps=read), *(x for x in others if x.code not in _ROUTINE)


@once(4)
def _filtered(table: Table, where: tuple[tuple[str, Sequence[str]], ...]) -> Table:
    return rows.filtered(table, dict(where))


@once(4)
def _guesses(fields: type[CaseData], table: Table, known: str, takes_the_first: bool) -> Draft:
    data = json.loads(known)
    given = {*data}
    for role in (x for x in fields.roles if x not in data):
        try:
            column = fields.find(role, table, data)
            data[role] = None if column is None else table.headers[column]
        except InputError as error:
            answers = error.answers if isinstance(error, Question) and takes_the_first else ()
            data |= {role: None} | {x.field: x.value for x in answers[:1]}
    return fields.other_guesses(table, data) | {x: data[x] for x in data.keys() - given}


def where_field() -> Any:
    help = tr("Keep only the rows with given values in these columns.")
    looks = control(empty="All rows")
    return Field({}, max_length=20, title="Filter", description=help, json_schema_extra=looks)


def _as_texts(values: Any) -> Any:
    listed = values if isinstance(values, list | tuple) else [values]
    return [text_of(x) if isinstance(x, str | int | float) else x for x in listed]


class DataScenario(Scenario):
    """A subclass has the field `data`, of a kind of `CaseData`."""

    @classmethod
    def data_fields(cls) -> type[CaseData]:
        return cls.model_fields["data"].annotation  # type: ignore[return-value]

    @classmethod
    def data_in(cls, draft: Draft) -> Any:
        """The draft's data, or None if they are not valid."""
        with contextlib.suppress(ValidationError):
            return cls.data_fields().model_validate(draft.get("data"))
        return None

    @model_validator(mode="before")
    @classmethod
    def _take_the_file_first(cls, draft: Any, info: ValidationInfo) -> Any:
        """Defaults depend on the table, so a local path must have become an upload by then."""
        data = draft.get("data") if isinstance(draft, Mapping) else None
        if isinstance(data, Mapping) and data.get("file"):
            with contextlib.suppress(ValidationError):
                file = DataFile.model_validate(data["file"], context=info.context)
                return {**draft, "data": {**data, "file": file.model_dump()}}
        return draft

    @classmethod
    def with_format_1_defaults(cls, draft: Draft) -> Draft:
        draft = super().with_format_1_defaults(draft)
        if isinstance(data := draft.get("data"), Mapping):
            return {**draft, "data": cls.data_fields().as_in_format_1(dict(data))}
        return draft

    @classmethod
    def spelled_out(cls, draft: Draft) -> Draft:
        data = draft.get("data", {})
        data = data.model_dump(mode="json") if isinstance(data, Fields) else data
        if isinstance(data, Mapping):
            data = cls.data_fields().completed(dict(data))
        return super().spelled_out({**draft, "data": data})
