"""The names and the weights that a user's graph gives its vertices and edges."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.once import once
from epidash.inputs.text import fold
from epidash.sim import Array
from epidash.sim.graphs import graph
from epidash.studies.networks.kinds import AnyNetwork, EdgeFile


@once(2)
def _names(file: EdgeFile) -> Array:
    read = file.read()
    return read.names[graph.by_falling_degree(read.edges)[1]].astype(np.dtypes.StringDType())


def names_of(network: AnyNetwork, vertices: Array) -> Array:
    """A generated network's vertices are known by their numbers."""
    return _names(network)[vertices].astype(object) if isinstance(network, EdgeFile) else vertices


@once(2)
def _by_folded_name(file: EdgeFile) -> dict[str, list[int]]:
    found = defaultdict(list)
    for vertex, name in enumerate(_names(file).tolist()):
        found[fold(name)].append(vertex)
    return dict(found)


def vertices_named(network: AnyNetwork, size: int, names: Sequence[str]) -> list[int]:
    """Each once. Case and accents matter only where they tell two vertices apart."""
    return list(dict.fromkeys(_vertex(network, size, name.strip()) for name in names))


def _vertex(network: AnyNetwork, size: int, name: str) -> int:
    if not isinstance(network, EdgeFile):
        if name.isascii() and name.isdigit() and len(name) < 10 and int(name) < size:
            return int(name)
        message = tr("Must be vertices from 0 to {last:,}, not {name}.")
        raise InputError(message.format(last=size - 1, name=excerpt(name)))
    alike = _by_folded_name(network).get(fold(name), [])
    found = [x for x in alike if _names(network)[x] == name] or alike
    if not found:
        raise InputError(tr("No edge of the graph has the vertex {name}.", name=excerpt(name)))
    if len(found) > 1:
        raise InputError(tr("Several vertices are called {name}.", name=excerpt(name)))
    return found[0]


@once(2)
def weights_of(file: EdgeFile, column: str) -> Array:
    """One for each stub of the file's graph."""
    read = file.read(column)
    if read.weights is None:
        raise InputError(tr("{file} gives its edges no weights.", file=file.edges.name))
    for edge in read.edges[np.isnan(read.weights)][:1]:
        one, other = (excerpt(name) for name in read.names[edge])
        message = tr(
            "The edge between {one} and {other} needs one weight of 0 or more, the same in both "
            "directions."
        )
        raise InputError(message.format(one=one, other=other))
    return read.weights[graph.edge_of_each_stub(read.edges)]
