"""NetworkX's graphs, and the two formats that it reads for us: GraphML and GML."""

import io
import json
import re
import warnings
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.graphs.edges import (
    EdgeList,
    Edges,
    check_size,
    finished,
    is_weight,
    numbered,
    undirected,
)
from epidash.inputs.graphs.weights import Weighed, weighed, weights_of
from epidash.inputs.markup import xml_text

_HEADING = "# A graph from NetworkX: {} vertices. {}\n"
_HEADING_READ = re.compile(
    rb"# A graph from NetworkX: (\d{1,10}) vertices\. (directed)? ?(weighted)?\n"
)
_NAMES = b"# Name: "
_UNREADABLE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)


def is_networkx(value: Any) -> bool:
    return any(kind.__module__.startswith("networkx.classes") for kind in type(value).__mro__)


def as_file(graph: Any) -> bytes:
    """An edge list, under a heading that keeps what the list cannot show."""
    traits = ["directed"] * graph.is_directed() + ["weighted"] * _is_weighted(graph)
    edges, weights = _edges_of(graph), _weights(graph)
    lines = [f"{one} {other}" for one, other in edges.tolist()]
    if weights is not None:
        lines = [f"{x} {y}" for x, y in zip(lines, weights_of(edges, weights), strict=True)]
    # A name a line, since a line's length is limited.
    is_counted = all(type(x) is int and x == at for at, x in enumerate(graph))
    names = [] if is_counted else [_NAMES.decode() + json.dumps(str(x)[:200]) for x in graph]
    heading = _HEADING.format(len(graph), " ".join(traits))
    return (heading + "".join(f"{line}\n" for line in [*names, *lines])).encode()


def from_file(content: bytes, name: str) -> EdgeList | None:
    """What `as_file` wrote. None for any other file, and for one that was edited since."""
    if not (heading := _HEADING_READ.match(content)):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            edges = np.loadtxt(io.BytesIO(content), np.int64, ndmin=2, usecols=(0, 1))
            weights = None
            if re.search(rb"(?m)^\d+ \d+ \S", content):
                weights = Weighed(edges, np.loadtxt(io.BytesIO(content), ndmin=1, usecols=2))
        names = [json.loads(x) for x in re.findall(rb'(?m)^%s(".*)$' % _NAMES, content)]
    except ValueError:
        return None
    size, directed, weighted = int(heading[1]), bool(heading[2]), bool(heading[3])
    if edges.size and not 0 <= edges.min() <= edges.max() < (len(names) or size):
        return None
    check_size(name, vertices=size)
    return finished(edges, name, size, (), directed, weighted, names or range(size), weights)


def read_graphml(text: str, name: str) -> EdgeList:
    import networkx as nx

    # Parallel edges that share an id would be read as one.
    text = re.sub(r"""(<edge\b[^<>]*?)\sid\s*=\s*("[^"]*"|'[^']*')""", r"\1", xml_text(text, name))
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = nx.parse_graphml(text, force_multigraph=True)
    except ParseError as error:
        raise InputError(tr("{name} is not valid XML: {error}.", name=name, error=error)) from error
    except (nx.NetworkXError, *_UNREADABLE) as error:
        raise InputError(
            tr(
                "{name} is not GraphML that can be read: {error}.",
                name=name,
                error=str(error)[:200],
            )
        ) from error
    if "None" in graph and not re.search(r"""["']None["']""", text):
        raise InputError(
            tr("{name} has an edge or a node with no source, target or id.", name=name)
        )
    return _read(graph, name)


def read_gml(text: str, name: str) -> EdgeList:
    import networkx as nx

    # Only NetworkX says when a graph has parallel edges, and it refuses them unannounced.
    text = re.sub(r'"[^"]*"|#.*', _on_one_line, text)
    text = re.sub(r"(?m)(^|\s)(graph\s*\[)", r"\1\2 multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text, label=None)
    except (nx.NetworkXError, *_UNREADABLE) as error:
        raise InputError(
            tr("{name} is not GML that can be read: {error}.", name=name, error=str(error)[:200])
        ) from error
    return _read(graph, name)


def _on_one_line(found: re.Match[str]) -> str:
    """A comment goes, and a string's line breaks move behind it, to keep the lines' numbers."""
    if found[0].startswith("#"):
        return ""
    return found[0].replace("\n", " ") + "\n" * found[0].count("\n")


def _read(graph: Any, name: str) -> EdgeList:
    names = [facts.get("label", facts.get("name", x)) for x, facts in graph.nodes(data=True)]
    traits = graph.is_directed(), _is_weighted(graph)
    return finished(_edges_of(graph), name, len(graph), (), *traits, names, _weights(graph))


def _weights(graph: Any) -> Weighed | None:
    each = (facts for *_, facts in graph.edges(data=True))
    values = [x.get("weight", x.get("Weight", x.get("value"))) for x in each]
    return weighed(numbered(graph, graph.edges(), tr("The graph")), values)


def _is_weighted(graph: Any) -> bool:
    return any(
        is_weight(facts.get(key))
        for *_, facts in graph.edges(data=True)
        for key in ("weight", "Weight", "value")
    )


def _edges_of(graph: Any) -> Edges:
    edges = numbered(graph, graph.edges(), tr("The graph"))
    return undirected(edges) if graph.is_directed() else edges
