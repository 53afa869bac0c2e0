"""The formats that list nodes and then edges: Gephi's GEXF, and the JSON of NetworkX and D3.

NetworkX's readers would merge parallel edges that share an id, and refuse mixed directions.
"""

import json
from typing import Any

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.graphs.edges import EdgeList, from_edges_and_arcs, numbered
from epidash.inputs.markup import json_values, parse_xml


def read_gexf(text: str, name: str) -> EdgeList:
    if (graph := parse_xml(text, name).find("graph")) is None:
        raise InputError(tr("{name} is GEXF with no graph in it.", name=name))
    nodes = [node.get("id") for node in graph.iter("node")]
    edges = list(graph.iter("edge"))
    ends = [(edge.get("source"), edge.get("target")) for edge in edges]
    if None in nodes or any(None in pair for pair in ends):
        raise InputError(
            tr("{name} has an edge or a node with no source, target or id.", name=name)
        )
    usual = graph.get("defaultedgetype", "undirected")
    is_arc = [edge.get("type", usual).lower() == "directed" for edge in edges]
    names = [node.get("label") or node.get("id") for node in graph.iter("node")]
    values = [edge.get("weight") for edge in edges]
    return from_edges_and_arcs(numbered(nodes, ends, name), is_arc, name, names, values)


def read_node_link(text: str, name: str) -> EdgeList:
    """Cytoscape's JSON is the same, with each entry's fields one level down."""
    graph = next(json_values(text, name))
    try:
        lists = graph.get("elements", graph)
        nodes = [_fields(node) for node in lists["nodes"]]
        edges = [_fields(edge) for edge in lists.get("links") or lists["edges"]]
        ends = [
            (_key(x.get("source", x.get("from"))), _key(x.get("target", x.get("to"))))
            for x in edges
        ]
        ids = [_key(node.get("id", node.get("name", at))) for at, node in enumerate(nodes)]
    except (LookupError, TypeError, AttributeError) as error:
        raise InputError(
            tr(
                "{name} is JSON, but no graph: that has “nodes”, and “links” or “edges” with a "
                "“source” and a “target” each.",
                name=name,
            )
        ) from error
    # D3's older files name each end by its node's position.
    if not any("id" in node for node in nodes) and not {x for pair in ends for x in pair} <= {*ids}:
        ids = [_key(at) for at in range(len(nodes))]
    values = [edge.get("weight", edge.get("value")) for edge in edges]
    is_arc = [graph.get("directed") is True] * len(edges)
    names = [node.get("name", key) for node, key in zip(nodes, ids, strict=True)]
    return from_edges_and_arcs(numbered(ids, ends, name), is_arc, name, names, values)


def _fields(entry: Any) -> dict[str, Any]:
    if not isinstance(entry, dict):
        return {"id": entry}
    return entry["data"] if isinstance(entry.get("data"), dict) and len(entry) < 4 else entry


def _key(vertex: Any) -> str:
    """NetworkX writes a tuple as a list, which cannot be looked up."""
    if vertex is None:
        raise KeyError(vertex)
    return vertex if isinstance(vertex, str) else json.dumps(vertex)
