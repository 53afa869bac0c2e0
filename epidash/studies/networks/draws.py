"""One draw of a network. It is built once, and shared by the tasks that run on it."""

import threading
from collections import OrderedDict

from epidash.core.fields import Fields
from epidash.sim import Checkpoint
from epidash.sim.graphs.components import Whole, largest_component
from epidash.sim.graphs.graph import Graph
from epidash.studies.networks.kinds import Network, PowerLaw, Regular

BYTES_KEPT = 400_000_000
"""The latest graph is kept whatever its size, and earlier ones while all fit in this."""

_graphs: OrderedDict["Draw", tuple[Graph, Whole]] = OrderedDict()
_building: set["Draw"] = set()
_changed = threading.Condition()


class Draw(Fields):
    """A `whole` one keeps all of its components."""

    network: Network
    simple: bool
    seed: int
    number: int
    whole: bool = False

    def fixed(self) -> "Draw":
        """The same for every draw of a network that has nothing random in it."""
        random = isinstance(self.network, PowerLaw | Regular)
        return self if random else self.model_copy(update={"seed": 0, "number": 0})

    def graph(self, checkpoint: Checkpoint) -> Graph:
        """Unless it is `whole`, the largest component, which an infection cannot leave."""
        return self.built(checkpoint)[0]

    def built(self, checkpoint: Checkpoint) -> tuple[Graph, Whole]:
        """Tasks that start together wait for one build. If it is cancelled, another takes over."""
        draw = self.fixed()
        with _changed:
            while draw in _building:
                _changed.wait(0.05)
                checkpoint(0)
            if draw in _graphs:
                _graphs.move_to_end(draw)
                return _graphs[draw]
            _building.add(draw)
            room = BYTES_KEPT - 8 * draw.network.edge_estimate()
            while _graphs and sum(x.targets.nbytes for x, _ in _graphs.values()) > room:
                _graphs.popitem(last=False)
        try:
            graph = draw.network.build(draw.seed, draw.number, draw.simple, lambda _: checkpoint(0))
            largest, facts = largest_component(graph, lambda _: checkpoint(0))
            built = graph if draw.whole else largest, facts
            with _changed:
                _graphs[draw] = built
            return built
        finally:
            with _changed:
                _building.remove(draw)
                _changed.notify_all()
