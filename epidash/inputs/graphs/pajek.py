"""Pajek's .net files.

NetworkX's reader knows vertices by their labels, so it would merge two people of one name. It also
needs a line for every vertex, and does not read lists of neighbours.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.graphs.edges import EdgeList, check_size, from_edges_and_arcs

_OF_EDGES = ("edges", "arcs", "edgeslist", "arcslist", "matrix")


class _Section(NamedTuple):
    """A line that starts with an asterisk, and the numbered lines below it."""

    kind: str
    arguments: list[str]
    lines: list[tuple[int, str]]


def read_pajek(text: str, name: str) -> EdgeList:
    vertices, sections = _network(text, name)
    size, first_mode = _sizes(vertices, name)
    pairs, is_arc, values = [], [], []
    for section in sections:
        for line, one, other, weight in _edges(section, size, first_mode, name):
            pairs.append(
                [
                    _vertex(x, size, tr("{name}, line {line}", name=name, line=line))
                    for x in (one, other)
                ]
            )
            is_arc.append(not section.kind.startswith("edges"))
            values.append(weight)
    edges = np.array(pairs, np.int64).reshape(-1, 2)
    return from_edges_and_arcs(edges, is_arc, name, _names(vertices, size), values)


def _names(vertices: _Section, size: int) -> list[int | str]:
    """A vertex with no line of its own is known by its number."""
    names: list[int | str] = list(range(1, size + 1))
    for _, text in vertices.lines:
        found = re.match(r'([0-9]{1,9})\s+(?:"([^"]+)"|([^\s"]+))', text)
        if found and 1 <= int(found[1]) <= size:
            names[int(found[1]) - 1] = found[2] or found[3]
    return names


def _network(text: str, name: str) -> tuple[_Section, list[_Section]]:
    """The vertices and the sections of edges. A project's partitions are passed over."""
    sections: list[_Section] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if (line := line.strip()).startswith("*"):
            kind, *arguments = line[1:].lower().split() or [""]
            sections.append(_Section(kind, arguments, []))
        elif line and sections and not line.startswith(("%", "#")):
            sections[-1].lines.append((number, line))
    networks: list[tuple[_Section, list[_Section]]] = []
    for section in sections:
        if section.kind == "vertices":
            networks.append((section, []))
        elif section.kind in _OF_EDGES and networks:
            networks[-1][1].append(section)
    networks = [network for network in networks if network[1]]
    if not networks:
        raise InputError(
            tr("{name} holds no edges: no *Edges or *Arcs follow its *Vertices.", name=name)
        )
    if len(networks) > 1:
        raise InputError(
            tr(
                "{name} holds {count} networks. Save one of them by itself.",
                name=name,
                count=len(networks),
            )
        )
    return networks[0]


def _sizes(vertices: _Section, name: str) -> tuple[int, int]:
    """How many vertices there are, and how many of them are a two-mode network's first kind."""
    sizes = [int(x) for x in vertices.arguments[:2] if re.fullmatch(r"[0-9]{1,30}", x)]
    if not sizes:
        raise InputError(tr("{name}: *Vertices must be followed by their number.", name=name))
    check_size(name, vertices=sizes[0])
    return sizes[0], sum(sizes[1:])


def _edges(
    section: _Section, size: int, first_mode: int, name: str
) -> Iterator[tuple[int, str, str, str | None]]:
    """Each edge's line, ends and weight."""
    if section.kind == "matrix":
        cells = [(line, cell) for line, text in section.lines for cell in text.split()]
        rows, columns = first_mode or size, size - first_mode
        if len(cells) != rows * columns:
            raise InputError(
                tr(
                    "{name}: its *Matrix needs {rows:,} rows of {columns:,} numbers.",
                    name=name,
                    rows=rows,
                    columns=columns,
                )
            )
        for at, (line, cell) in enumerate(cells):
            if not re.fullmatch(r"-?0*\.?0*", cell):
                yield line, str(at // columns + 1), str(at % columns + first_mode + 1), cell
        return
    for line, text in section.lines:
        # A network of several relations may number the relation first, as in “2: 1 5”.
        one, *rest = re.sub(r"^\d+:\s+", "", text).split()
        if section.kind.endswith("list"):
            yield from ((line, one, other.removeprefix("-"), None) for other in rest)
        elif rest:
            # A word in place of the weight starts the edge's looks, as in “1 2 c Blue”.
            yield line, one, rest[0], rest[1] if rest[1:] and not rest[1].isalpha() else None
        else:
            raise InputError(
                tr(
                    "{name}, line {line}: an edge needs two vertices, such as “1 2”.",
                    name=name,
                    line=line,
                )
            )


def _vertex(text: str, size: int, where: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20 and 1 <= int(text) <= size):
        raise InputError(
            tr(
                "{where}: {text} is no vertex. They go from 1 to {size:,}.",
                where=where,
                text=excerpt(text),
                size=size,
            )
        )
    return int(text) - 1
