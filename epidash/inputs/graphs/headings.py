"""What stands above and below the edges of a list: titles, a header, a line of sizes, a footer."""

import re

import numpy as np

from epidash.errors import listing
from epidash.i18n import tr
from epidash.inputs.graphs.doubts import Reading
from epidash.inputs.graphs.rows import BLANK, Rows
from epidash.inputs.graphs.vertices import whole_number
from epidash.inputs.questions import Question, ask
from epidash.inputs.tables.labels import key, words
from epidash.inputs.text import fold

MOST_TITLE_ROWS = 10
_END = re.compile(
    r"(source|target|from|to|src|dst|tgt|orig[ie][nm]|ori|dest(ination|ino)?|start|end|head|tail"
    r"|de|para|node|vertex|vertice|nodo|knoten|noeud|sommet|ego|alter|infect(or|ee|er|ado|ante)"
    r"|infectedby|sender|receiver|recipient|follower|followee|caller|callee|remetente|destinatario"
    r"|fonte|alvo|fuente|desde|hasta|hacia|von|nach|quelle|ziel|vers|cible|起点|终点|源|目标)s?"
    r"(node|vertex|id|name)*[12abij]?"
)
_LETTER_PAIRS = ({"u", "v"}, {"i", "j"}, {"v1", "v2"}, {"id1", "id2"})
_SOMEONE = re.compile(
    r"(perso[nm]\w*|people|pessoa|individu\w*|name|nome?|nombre|cas[eo]?|\w*fall|contac?t\w*"
    r"|kontakt\w*|pa[ct]iente?|user|usuario|friend|amig[oa]|ami|freund|partner|parceir[oa]|ac?tor"
    r"|auth?or|member|student|alun[oa]|index\w*|indice|primar\w+|sec[ou]ndar\w+|infe[ck]?t\w+"
    r"|infiz\w+|expos\w+|transmi\w+|recep\w+|who|whom|quem|quien|wer|wen|parent|child|farm|fazenda"
    r"|respond\w+|mittente|destina\w+|entrevist\w+|visit\w+"
    r"|animal|host|agent|participant\w*|id|col|column|coluna|var|field|姓名|病例|\w*接触\w*)s?(id)?"
)
_ATTRIBUTE = re.compile(
    r"(edge|contact)?(weights?|peso|poids|gewicht|w|values?|valor|strength|counts?|n|freq\w*|dura\w+"
    r"|dauer|time\w*|t|tempo|hora|dat[ea]\w*|\w*date|datum|fecha|day|dia|year|ano|type|tipo|typ"
    r"|kind|label|relat\w+|relac\w+|interaction|setting|dist\w+|rating|sign|key|age|idade|sexo?"
    r"|notes?|obs\w*|comments?|权重|日期|时间)"
)
_THING = re.compile(
    r"(item|movie|film|product|event|evento|place|location|venue|local|lugar|group|grupo|club"
    r"|household|domicilio|room|sala|class|turma|paper|article)s?(id)?"
)
_FOOTER = re.compile(r"(source|notes?|fonte|notas?|fuente|quelle)\b.{0,3}:|(grand )?total\b|\*")


def names_an_end(heading: str) -> bool:
    return bool(_END.fullmatch(key(heading)))


def names_an_attribute(heading: str) -> bool:
    return bool(_ATTRIBUTE.fullmatch(key(heading)))


def names_a_thing(heading: str) -> bool:
    """Such as the events that people attend, which are often numbered apart from the people."""
    return bool(_THING.fullmatch(key(heading)))


def end_columns(headings: list[str]) -> list[int]:
    """The columns whose headings say that they are an edge's ends.

    >>> end_columns(["Weight", "Source", "Target"]), end_columns(["t", "pessoa_1", "pessoa_2"])
    ([1, 2], [1, 2])
    """
    keys = [key(x) for x in headings[:50]]
    if len(known := [at for at, x in enumerate(headings[:50]) if names_an_end(x)]) >= 2:
        return known
    for pair in _LETTER_PAIRS:
        if pair <= {*keys} and "v3" not in keys:
            return sorted(map(keys.index, pair))
    for first, second in (
        ("1", "2"),
        ("a", "b"),
        ("i", "j"),
        ("from", "to"),
        ("origem", "destino"),
    ):
        for at, plain in enumerate(keys):
            head, found, tail = plain.rpartition(first)
            twin, third = head + second + tail, head + "3" + tail
            if found and twin in keys and third not in keys and _SOMEONE.fullmatch(head + tail):
                return sorted((at, keys.index(twin)))
    return []


def without_margins(rows: Rows, reading: Reading) -> tuple[list[str], Rows]:
    """The header's cells, if there is one, and the rows that are edges."""
    top = _heading_length(rows, reading)
    header = rows.row(top - 1) if top else []
    if top and rows.lines[top - 1]:
        reading.note("edge_heading", where=rows[:top].named())
    if reading.choices.first_line == "auto" and (sizes := _size_lines(rows[top:], reading)):
        reading.note("size_line", where=rows[top : top + sizes].named())
        top += sizes
    end = len(rows)
    while end > max(top + 1, len(rows) - MOST_TITLE_ROWS) and _is_footer(rows[:end]):
        end -= 1
    if end < len(rows):
        reading.note("edge_footer", where=rows[end:].named())
    return header, rows[top:end]


def _is_footer(rows: Rows) -> bool:
    cells = [cell for cell in rows.row(-1) if cell]
    is_prose = len(cells) == 1 and len(cells[0].split()) > 4
    return bool(is_prose or _FOOTER.match(fold(cells[0]))) and not _recurs(rows, len(rows) - 1, 1)


def _recurs(rows: Rows, at: int, width: int = 50) -> bool:
    """Whether any of a row's first cells is in another row too."""
    own = rows.codes[rows.starts[at] :][: rows.widths[at]]
    own = own[own != BLANK][:width]
    return bool(np.isin(rows.codes, own).sum() > len(own))


def _heading_length(rows: Rows, reading: Reading) -> int:
    """How many of the first rows are a title or a header."""
    choices, start = reading.choices, [rows.row(at) for at in range(min(len(rows), 200))]
    if choices.first_line == "edge":
        return 0
    named = {fold(x) for x in (choices.source_column, choices.target_column) if x}
    for at, cells in enumerate(start[:MOST_TITLE_ROWS]):
        is_named = not any(map(str.isdigit, named)) and named and named <= {*map(fold, cells)}
        ends = [cells[column] for column in end_columns(cells)]
        if is_named or (ends and not any({*ends} & {*row} for row in start[at + 1 :])):
            return at + 1
    # Among numbered vertices, words above the first edge can only be a heading.
    numbers = [[whole_number(x) is not None for x in row[:2] if x] for row in start]
    first = next((at for at, row in enumerate(numbers) if row and all(row)), 0)
    numbered = sum(map(all, numbers[first:])) > 0.8 * len(numbers[first:])
    if numbered and 0 < first <= MOST_TITLE_ROWS and not any(map(any, numbers[:first])):
        return first
    filled = [sum(map(bool, cells)) for cells in start]
    titles = next((at for at, count in enumerate(filled) if count > 1), 0)
    titles = titles if titles <= MOST_TITLE_ROWS and not numbered else 0
    has_header = choices.first_line == "heading" or _is_header(rows, start, titles, reading)
    return titles + has_header


def _is_header(rows: Rows, start: list[list[str]], at: int, reading: Reading) -> bool:
    """An edge's ends are usually in other edges too, and look like the other vertices."""
    cells, below = start[at], start[at + 1 :]
    if len(cells) < 2 or not below:
        return len(cells) > 2 and not any(cell[:1].isdigit() for cell in cells)
    if cells == ["", *map(str, range(len(cells) - 1))] and below[0][:1] == ["0"]:
        return True  # pandas numbers the columns and the rows that have no names.
    if any(whole_number(cell) is not None for cell in cells) or _recurs(rows, at):
        return False
    columns = [[row[x] for row in below if x < len(row) and row[x]] for x in range(len(cells[:50]))]
    pairs = [(cell, column) for cell, column in zip(cells, columns, strict=False) if column]
    if any(
        all(x.lstrip("-")[:1].isdigit() for x in column) and not cell[:1].isdigit()
        for cell, column in pairs
    ):
        return True
    known = any(
        names_someone(cell) and not any(map(names_someone, column)) for cell, column in pairs
    )
    unlike = all(_look(cell) not in {*map(_look, column)} for cell, column in pairs)
    if reading.choices.ask_when_unsure and (known or (unlike and len(below) >= 8)):
        return True
    if not unlike and _pairs_are_usual(rows[at + 1 :]):
        return False
    reading.doubt(
        ask(
            tr(
                "{where}: {cells} could be the columns' headings or an edge, as they are nowhere "
                "else in the file.",
                where=rows.where(at),
                cells=listing(cells),
            ),
            "first_line",
            ("heading", "edge"),
        )
    )
    return False


def names_someone(cell: str) -> bool:
    """By whole words, since David ends in “id” and Casey starts with “case”."""
    return names_an_end(cell) or any(map(_SOMEONE.fullmatch, words(cell)))


def _look(cell: str) -> tuple[str, int]:
    """The kinds of character in a name, in order, and roughly how long it is.

    >>> _look("Ana Lima") == _look("Bia Melo") != _look("who_met")
    True
    """
    kinds = (
        "9" if x.isdigit() else "A" if x.isupper() else "a" if x.isalpha() else x for x in cell
    )
    return re.sub(r"(.)\1+", r"\1", "".join(kinds)), (len(cell) > 3) + (len(cell) > 9)


def _pairs_are_usual(rows: Rows) -> bool:
    """Whether many edges have two ends that are in no other edge, or there are too few to tell."""
    ends = rows.columns([0, 1])
    alone = (np.bincount(ends.ravel())[ends] == 1).all(axis=1)
    return len(rows) < 4 or bool(alone.mean() > 0.25)


def _size_lines(rows: Rows, reading: Reading) -> int:
    """How many rows at the top give the numbers of vertices and edges, as “14 24” does."""
    if len(rows) < 2:
        return 0
    count = 2 if len(rows) > 2 and (rows.widths[:2] == 1).all() else 1
    cells = [cell for at in range(count) for cell in rows.row(at)]
    sizes, body = [x for x in map(whole_number, cells) if x is not None], rows[count:]
    if len(sizes) != len(cells) or len(sizes) > 3 or body.widths.min() < 2:
        return 0
    if len(sizes) == 3 and sizes[0] == sizes[1]:
        sizes = sizes[1:]  # A matrix's rows, columns and entries.
    lengths = (len(body), len(body) / 2)
    if not (len(sizes) == 1 or {*sizes} & {*lengths} or sizes[1] > sizes[0] + 1):
        return 0
    labels = body.labels[np.unique(body.columns([0, 1]))]
    numbers = {x for x in map(whole_number, labels) if x is not None}
    highest = max(numbers, default=0)

    def counts_vertices(size: int) -> bool:
        return size == len(labels) or max(highest, len(labels)) <= size <= 2 * len(labels) + 2

    if len(sizes) == 1:
        return count if counts_vertices(sizes[0]) or sizes[0] in lengths else 0
    vertices, edges = sizes[:2] if sizes[1] in lengths or sizes[0] not in lengths else sizes[1::-1]
    if edges not in lengths:
        if vertices == len(labels) >= highest - 1 and edges not in numbers and len(body) > 4:
            reading.doubt(_size_question(rows, len(body)))
        return 0
    if not counts_vertices(vertices) or (edges in numbers and highest > vertices):
        return 0
    # A list that counts down from its last vertex starts just as a line of sizes would.
    goes_on = whole_number(body.row(0)[0]) in (vertices, edges)
    is_weak = goes_on or len(body) < 5 or vertices != sizes[0] or len(cells) > 2
    is_odd = edges in numbers or vertices != sizes[0]
    fits_as_edge = is_odd and len(cells) == body.widths[0] and count == 1
    if fits_as_edge and (is_weak or not reading.choices.ask_when_unsure):
        reading.doubt(_size_question(rows))
        return 0
    return count


def _size_question(rows: Rows, following: int | None = None) -> Question:
    facts = {"where": rows.where(0), "line": " ".join(rows.row(0)), "count": following}
    problem = (
        tr("{where}: “{line}” could be an edge, or the numbers of vertices and edges.", **facts)
        if following is None
        else tr(
            "{where}: “{line}” could be an edge, or the numbers of vertices and edges, though "
            "{count:,} edges follow.",
            **facts,
        )
    )
    return ask(
        problem,
        "first_line",
        ("heading", "edge"),
    )
