"""A user's file of a graph, and the fields that settle what it leaves open."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from epidash.core.fields import Draft, FieldError, Fields
from epidash.core.files import DataFile
from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.graphs.edges import EdgeList, GraphChoices
from epidash.inputs.graphs.files import read_graph
from epidash.inputs.once import once
from epidash.studies.tabular.format_1 import ask_when_unsure_field
from epidash.studies.tabular.reading import Encoding, choice_field, encoding_field, optional_text

_CHOICES = [name for name in GraphChoices._fields if name != "weight_column"]


class GraphFile(Fields):
    edges: DataFile = Field(
        title="Graph",
        description="An edge list, a matrix, GraphML, GML, GEXF or Pajek. It may be zipped.",
    )
    layout: Literal["auto", "edge_list", "matrix", "adjacency_list"] = choice_field(
        tr("Layout"),
        tr("Of a text file or a workbook."),
        edge_list=tr("An edge on each line"),
        matrix=tr("An adjacency matrix"),
        adjacency_list=tr("A vertex, then its neighbours"),
    )
    source_column: str | None = optional_text(
        tr("Column of one end"), tr("Its heading or its number.")
    )
    target_column: str | None = optional_text(
        tr("Column of the other end"), tr("Its heading or its number.")
    )
    first_line: Literal["auto", "heading", "edge"] = choice_field(
        tr("First line"),
        tr("Of an edge list."),
        heading=tr("It is no edge"),
        edge=tr("It is an edge"),
    )
    both_directions: Literal["auto", "merge", "keep"] = choice_field(
        tr("Edges given from both ends"),
        tr("“1 2” and “2 1” are one edge if the list gives every edge so."),
        merge=tr("Count them once"),
        keep=tr("Count every line"),
    )
    modes: Literal["auto", "one", "two"] = choice_field(
        tr("Kinds of vertex"),
        tr("With two kinds, such as people and events, a label in each column is another vertex."),
        one=tr("One kind"),
        two=tr("Two kinds, labelled apart"),
    )
    spellings: Literal["auto", "merge", "keep"] = choice_field(
        tr("Spellings of a name"),
        tr("Such as “Ana” and “ana”, which differ only in case or accents."),
        merge=tr("They are one vertex"),
        keep=tr("They are two vertices"),
    )
    missing_ends: Literal["auto", "skip", "names"] = choice_field(
        tr("Missing vertices"),
        tr("A blank, or a word such as “NA”, in place of a vertex."),
        skip=tr("Leave out such lines"),
        names=tr("The word is a name"),
    )
    hash_lines: Literal["auto", "comments", "edges"] = choice_field(
        tr("Lines that start with #"),
        tr("Such as “#12 13”. A # and then a space always starts a comment."),
        comments=tr("They are comments"),
        edges=tr("They are edges"),
    )
    matrix_entries: Literal["auto", "weights", "counts"] = choice_field(
        tr("A matrix's entries"),
        tr("Where some are more than 1."),
        weights=tr("Weights"),
        counts=tr("Numbers of parallel edges"),
    )
    sheet: str | None = optional_text(
        tr("Sheet"), tr("Of a workbook, or the file within an archive.")
    )
    encoding: Encoding = encoding_field()
    ask_when_unsure: bool = ask_when_unsure_field()

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        return set() if draft.get("edges") else set(_CHOICES)

    @field_validator("source_column", "target_column", mode="before")
    @classmethod
    def _may_be_a_number(cls, column: Any) -> Any:
        return str(column) if type(column) is int else column

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        try:
            self.read()
        except InputError as error:
            raise FieldError("edges", str(error)) from error
        return self

    def read(self, weight_column: str | None = None) -> EdgeList:
        choices = {name: getattr(self, name) for name in _CHOICES}
        choices["weight_column"] = weight_column
        choices["encoding"] = None if self.encoding == "auto" else self.encoding
        return _read(self.edges, GraphChoices(**choices))


@once(3)
def _read(file: DataFile, choices: GraphChoices) -> EdgeList:
    return read_graph(file.read(), file.name, choices)
