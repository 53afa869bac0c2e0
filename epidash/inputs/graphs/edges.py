"""What every format of graph is read into, and the rules that all of them share."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.graphs.weights import Weighed, weighed, weights_of
from epidash.messages import Message

Edges = NDArray[np.int64]
MOST_VERTICES = 10_000_000
MOST_EDGES = 20_000_000


class GraphChoices(NamedTuple):
    """What a user can settle about a graph's file. The fields of `EdgeFile` describe each."""

    layout: Literal["auto", "edge_list", "matrix", "adjacency_list"] = "auto"
    first_line: Literal["auto", "heading", "edge"] = "auto"
    source_column: str | None = None
    target_column: str | None = None
    both_directions: Literal["auto", "merge", "keep"] = "auto"
    modes: Literal["auto", "one", "two"] = "auto"
    spellings: Literal["auto", "merge", "keep"] = "auto"
    missing_ends: Literal["auto", "skip", "names"] = "auto"
    hash_lines: Literal["auto", "comments", "edges"] = "auto"
    matrix_entries: Literal["auto", "weights", "counts"] = "auto"
    ask_when_unsure: bool = True
    encoding: str | None = None
    sheet: str | None = None
    weight_column: str | None = None
    """Of an edge list. None leaves its weights unread, and an empty text looks for the column."""


class Excerpt(NamedTuple):
    """A file's first rows for the preview, and which rows and columns hold the edges."""

    rows: tuple[tuple[str, ...], ...] = ()
    lines: tuple[int, ...] = ()
    headings: int = 0
    columns: tuple[int, ...] = ()


class EdgeList(NamedTuple):
    """Vertices are numbered from 0. `notes` say what was done with anything that is no edge.

    `names` are the vertices' own, and `weights` are as `weights_of` gives them, if there are any.
    """

    edges: Edges
    notes: tuple[Message, ...]
    names: NDArray[Any]
    weights: NDArray[np.float64] | None = None
    excerpt: Excerpt = Excerpt()


def check_size(name: str, vertices: int = 0, edges: int = 0) -> None:
    if vertices > MOST_VERTICES:
        raise InputError(
            tr(
                "{name} has more than the limit of {most_vertices:,} vertices.",
                name=name,
                most_vertices=MOST_VERTICES,
            )
        )
    if edges > MOST_EDGES:
        raise InputError(
            tr(
                "{name} has more than the limit of {most_edges:,} edges.",
                name=name,
                most_edges=MOST_EDGES,
            )
        )


def numbered(vertices: Iterable[Hashable], pairs: Iterable[Sequence[Any]], name: str) -> Edges:
    """The edges between a file's declared vertices, which are numbered in its order."""
    number: dict[Hashable, int] = {}
    for vertex in vertices:
        if vertex in number:
            raise InputError(
                tr("{name} declares the vertex {vertex} twice.", name=name, vertex=excerpt(vertex))
            )
        number[vertex] = len(number)
    try:
        return np.array([(number[a], number[b]) for a, b in pairs], np.int64).reshape(-1, 2)
    except KeyError as error:
        raise InputError(
            tr(
                "{name} has an edge to {args}, which is not among its vertices.",
                name=name,
                args=excerpt(error.args[0]),
            )
        ) from error


def undirected(arcs: Edges) -> Edges:
    """A pair of vertices keeps the arcs of its busier direction.

    >>> undirected(np.array([[0, 1], [1, 0], [2, 1], [2, 1]])).tolist()
    [[0, 1], [1, 2], [1, 2]]
    """
    if len(arcs) == 0:
        return arcs
    size = arcs.max() + 1
    pairs, which = np.unique(arcs.min(axis=1) * size + arcs.max(axis=1), return_inverse=True)
    forward = arcs[:, 0] <= arcs[:, 1]
    counts = (np.bincount(which[side], minlength=len(pairs)) for side in (forward, ~forward))
    return np.repeat(np.column_stack(np.divmod(pairs, size)), np.maximum(*counts), axis=0)


def finished(
    edges: Edges,
    name: str,
    size: int = 0,
    notes: Sequence[Message] = (),
    directed: bool = False,
    weighted: bool = False,
    names: Sequence[Any] | NDArray[Any] | None = None,
    weights: Weighed | None = None,
) -> EdgeList:
    """Leave out self-loops, then lone vertices. `size` counts those that no edge names too.

    Vertices without `names` are known by their places in the file, from 1.
    """
    if len(edges) == 0:
        raise InputError(tr("{name} holds no edges.", name=name))
    ignored = {"directions_ignored": directed, "weights_ignored": weighted}
    notes = [*notes, *(Message(code) for code in ignored if ignored[code])]
    loops = edges[:, 0] == edges[:, 1]
    if loops.all():
        raise InputError(
            tr("{name} holds only self-loops. An edge should join two vertices.", name=name)
        )
    kept, renumbered = np.unique(edges[~loops], return_inverse=True)
    if loops.any():
        notes.append(Message("self_loops", loops=loops.sum()))
    if lone := max(size, edges.max() + 1) - len(kept):
        notes.append(Message("lone_vertices", vertices=lone))
    return EdgeList(
        renumbered.reshape(-1, 2).astype(np.int64, copy=False),
        tuple(notes),
        kept + 1 if names is None else _compact(np.fromiter(names, object)[kept]),
        None if weights is None else weights_of(edges[~loops], weights),
    )


def _compact(names: NDArray[Any]) -> NDArray[Any]:
    """JSON can spell half of a character, which NumPy's strings cannot hold."""
    texts = [str(name).encode(errors="replace").decode() for name in names]
    return np.array(texts, np.dtypes.StringDType())


def from_edges_and_arcs(
    pairs: Edges, is_arc: Sequence[bool], name: str, names: Sequence[Any], values: Sequence[Any]
) -> EdgeList:
    """For the formats in which each edge may have a direction, and a weight among the `values`."""
    arcs = np.array(is_arc, bool)
    edges = np.concatenate([pairs[~arcs], undirected(pairs[arcs])])
    directed, weighted = bool(arcs.any()), any(map(is_weight, values))
    return finished(edges, name, len(names), (), directed, weighted, names, weighed(pairs, values))


def is_weight(value: Any) -> bool:
    """Whether an edge's value would set it apart from an edge that has none."""
    try:
        return value is not None and float(value) != 1
    except (TypeError, ValueError, OverflowError):
        return False
