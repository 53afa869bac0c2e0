"""The part of a graph that an animation shows, laid out."""

import numpy as np

from epidash.core.task import Output
from epidash.messages import Message
from epidash.sim import Array
from epidash.sim.graphs.graph import Graph
from epidash.studies.networks.kinds import AnyNetwork, Ring, Square

LARGEST_SIDE = 80
MOST_VERTICES = 220
HUBS = 10


def scene_of(network: AnyNetwork, graph: Graph) -> tuple[Array, Output]:
    """The vertices shown, with their degrees and, off the square lattice, positions and edges."""
    if isinstance(network, Square):
        corner = np.arange(min(network.side, LARGEST_SIDE))
        vertices = (corner[:, None] * network.side + corner).ravel()
        layout = {"positions": np.empty((0, 2)), "edges": np.empty((0, 3), int)}
    else:
        ring = isinstance(network, Ring)
        whole = ring or graph.size <= MOST_VERTICES
        vertices = np.arange(min(graph.size, MOST_VERTICES)) if whole else _around_hubs(graph)
        edges = _edges_among(graph, vertices)
        layout = {
            "positions": _circle(len(vertices)) if ring else _springs(len(vertices), edges),
            "edges": edges,
        }
    return vertices, {"degrees": graph.offsets[vertices + 1] - graph.offsets[vertices], **layout}


def caption_of(network: AnyNetwork, shown: int, size: int) -> Message:
    if shown == size:
        return Message("all_of", parts=[])
    if isinstance(network, Ring | Square):
        return Message("part_of_lattice", shown=shown, total=size)
    return Message("hubs_and_neighbours", shown=shown, total=size)


def _around_hubs(graph: Graph) -> Array:
    """The largest hubs and some neighbours of each; then their neighbours, while there is room."""
    chosen = dict.fromkeys(range(HUBS))
    waiting = list(chosen)
    for vertex in waiting:
        near = np.unique(graph.neighbours(vertex))
        picks = np.linspace(0, len(near) - 1, min(len(near), MOST_VERTICES // HUBS - 1))
        for other in near[picks.astype(int)].tolist():
            if other not in chosen and len(chosen) < MOST_VERTICES:
                chosen[other] = None
                waiting.append(other)
        if len(chosen) > 0.9 * MOST_VERTICES and vertex >= HUBS - 1:
            break
    return np.sort(list(chosen))


def _edges_among(graph: Graph, vertices: Array) -> Array:
    rows = []
    for index, vertex in enumerate(vertices.tolist()):
        near = graph.neighbours(vertex)
        others, counts = np.unique(near[np.isin(near, vertices[index:])], return_counts=True)
        rows += [
            (index, *row) for row in zip(np.searchsorted(vertices, others), counts, strict=True)
        ]
    return np.array(rows, int).reshape(-1, 3)


def _circle(count: int) -> Array:
    angles = 2 * np.pi * np.arange(count) / count
    return (1 + np.column_stack([np.sin(angles), -np.cos(angles)])) / 2


def _springs(count: int, edges: Array) -> Array:
    """Ties between hubs pull weakly, or the hubs would sit in one knot with their edges hidden."""
    import networkx as nx

    ties = np.bincount(edges[:, :2].ravel(), minlength=count)
    drawn = nx.empty_graph(count)
    drawn.add_weighted_edges_from(
        (a, b, min(ties[a], ties[b]) ** -1.5) for a, b, _ in edges.tolist()
    )
    points = np.array(list(nx.spring_layout(drawn, iterations=80, seed=1).values()))
    # Halfway to their ranks, so that a few far outliers cannot squeeze the rest together.
    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9)
    return (scaled + points.argsort(axis=0).argsort(axis=0) / (count - 1)) / 2
