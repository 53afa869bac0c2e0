"""What the form shows and asks about a user's own graph."""

from collections.abc import Iterator, Mapping

from pydantic import ValidationError

from epidash.core.drafts import as_mapping
from epidash.core.fields import Draft
from epidash.core.form_hooks import FormHooks, Preview, Prompt, ShownRow, ShownTable
from epidash.core.previews import option, questions_in
from epidash.i18n import tr
from epidash.inputs.graphs.edges import EdgeList, Excerpt
from epidash.inputs.graphs.files import RowsQuestion
from epidash.inputs.questions import Answer
from epidash.messages import Message
from epidash.studies.networks.kinds import EdgeFile, kind_of

_OFFERS = {
    "edges_merged": ("offer_both_directions", Answer("both_directions", "keep")),
    "some_edges_merged": ("offer_both_directions", Answer("both_directions", "keep")),
    "edges_both_ways": ("offer_both_directions", Answer("both_directions", "merge")),
    "some_edges_both_ways": ("offer_both_directions", Answer("both_directions", "merge")),
    "size_line": ("offer_first_line", Answer("first_line", "edge")),
}
"""The other reading, for each note of a choice that epidash made."""


class NetworkForm(FormHooks):
    def previews(self, draft: Draft) -> Mapping[str, Preview]:
        if kind_of(draft.get("network")) != "file":
            return {}
        try:
            file = EdgeFile.model_validate(draft["network"])
        except ValidationError as error:
            questions = questions_in(error, "network", EdgeFile)
            return {
                "network.edges": Preview(table=_table(_asked_about(error)), questions=questions)
            }
        read = file.read()
        lines = (Message("graph_read", vertices=file.size, edges=len(read.edges)), *read.notes)
        preview = Preview(lines, table=_table(read.excerpt), offers=tuple(_offers(read)))
        return {"network.edges": preview}

    def after_edit(self, before: Draft, after: Draft) -> Draft:
        """What was settled about one file says nothing of the next."""
        was, now = (as_mapping(as_mapping(x.get("network")).get("edges")) for x in (before, after))
        if now and was.get("sha256") != now.get("sha256"):
            fresh = {name: x.default for name, x in EdgeFile.model_fields.items()}
            return after | {"network": fresh | {"edges": now}}
        return after


def _asked_about(error: ValidationError) -> Excerpt:
    causes = (getattr(x.get("ctx", {}).get("error"), "__cause__", None) for x in error.errors())
    return next((x.excerpt for x in causes if isinstance(x, RowsQuestion)), Excerpt())


def _table(excerpt: Excerpt) -> ShownTable | None:
    """Under the columns' numbers, by which a field can name them."""
    if not excerpt.rows:
        return None
    columns, heading = range(len(excerpt.rows[0])), Message("left_out_as", kind="title")
    roles = [tr("Vertex") if x in excerpt.columns else "" for x in columns]
    rows = [
        ShownRow(line, texts, heading if at < excerpt.headings - 1 else "")
        for at, (line, texts) in enumerate(zip(excerpt.lines, excerpt.rows, strict=True))
    ]
    if not excerpt.headings:
        return ShownTable(
            tuple(tr("Column {value}", value=x + 1) for x in columns), tuple(roles), tuple(rows)
        )
    header = rows.pop(excerpt.headings - 1)
    return ShownTable(header.texts, tuple(roles), tuple(rows), header.line)


def _offers(read: EdgeList) -> Iterator[Prompt]:
    for code, answer in (_OFFERS[note.code] for note in read.notes if note.code in _OFFERS):
        yield Prompt(Message(code), (option(answer, "network", EdgeFile),))
