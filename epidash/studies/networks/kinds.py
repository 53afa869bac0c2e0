"""The networks that a scenario can name."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import (
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.core.files import DataFile
from epidash.core.task import stream
from epidash.i18n import tr
from epidash.inputs.graphs.networkx_graphs import as_file, is_networkx
from epidash.messages import Message
from epidash.sim import Checkpoint
from epidash.sim.graphs import configuration, graph
from epidash.sim.graphs.configuration import SMALLEST_DEGREE, Degrees
from epidash.sim.graphs.graph import Graph
from epidash.studies.networks.graph_file import GraphFile

MOST_EDGES = 100_000_000
LARGEST_SIZE = 10_000_000


def _size(default: int, description: str) -> Any:
    looks = control(symbol="N", unit="vertices", slider=(100, 10**6), log=True)
    return Field(
        default,
        ge=10,
        le=LARGEST_SIZE,
        title="Size",
        description=description,
        json_schema_extra=looks,
    )


class Generated(Fields):
    """Any generated network. `seed` and `number` pick one draw of those that are random."""

    def problem(self, seed: int, number: int, simple: bool) -> str:
        """Why this draw cannot be made, if it cannot."""
        return ""

    def notes(self) -> tuple[Message, ...]:
        return ()


class PowerLaw(Generated):
    model_config = ConfigDict(title="Power law")

    size: int = _size(10_000, tr("Individuals in the network, each with three edges or more."))
    exponent: float = Field(
        2.6,
        ge=2,
        le=6,
        title="Degree exponent",
        description="How fast vertices with many edges get rare. A smaller γ makes larger hubs.",
        json_schema_extra=control(symbol="γ", slider=(2.1, 4)),
    )
    cutoff: Literal["natural", "structural", "given"] = Field(
        "natural",
        title="Cutoff",
        description="The largest degree allowed. The structural one leaves few parallel edges.",
        json_schema_extra=control(
            choices={"natural": "Natural", "structural": "Structural, √N", "given": "Given"},
            advanced=True,
        ),
    )
    largest_degree: int = Field(
        100,
        gt=SMALLEST_DEGREE,
        le=LARGEST_SIZE,
        title="Largest degree",
        json_schema_extra=control(unit="edges", slider=(10, 10_000), log=True, advanced=True),
    )

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        return set() if draft.get("cutoff") == "given" else {"largest_degree"}

    @model_validator(mode="before")
    @classmethod
    def _a_number_is_a_given_cutoff(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if type(data.get("cutoff")) in (int, float):
            return {**data, "cutoff": "given", "largest_degree": data["cutoff"]}
        return {"cutoff": "given", **data} if "largest_degree" in data else data

    @property
    def highest(self) -> int:
        natural = configuration.natural_cutoff(self.size, self.exponent)
        limits = {
            "natural": natural,
            "structural": math.isqrt(self.size),
            "given": self.largest_degree,
        }
        # With one possible degree, no draw could make an odd sum even.
        return max(limits[self.cutoff], SMALLEST_DEGREE + 1)

    def edge_estimate(self) -> float:
        return _degrees(self, 1, 0).stubs / 2

    def problem(self, seed: int, number: int, simple: bool) -> str:
        degrees = _degrees(self, seed, number)
        drawn = tr(
            "Draw {number} of {size:,} vertices has a hub of {values:,} edges",
            number=number + 1,
            size=self.size,
            values=degrees.values[0],
        )
        cure = tr("Lower the cutoff, raise the exponent or try another seed.")
        if degrees.stubs > 2 * MOST_EDGES:
            return tr(
                "This makes {stubs:,} edges, past the limit of {most_edges:,}. {cure}",
                stubs=degrees.stubs // 2,
                most_edges=MOST_EDGES,
                cure=cure,
            )
        if not configuration.has_multigraph(degrees):
            return tr("{drawn}, more than all the others can take. {cure}", drawn=drawn, cure=cure)
        if simple and not configuration.has_simple_graph(degrees):
            return tr(
                "{drawn}, and no simple graph has those degrees. {cure}", drawn=drawn, cure=cure
            )
        return ""

    def build(self, seed: int, number: int, simple: bool, checkpoint: Checkpoint) -> Graph:
        matching = stream(seed, "matching", self.size, number)
        return configuration.matched(_degrees(self, seed, number), matching, simple, checkpoint)


@lru_cache(maxsize=1024)
def _degrees(law: PowerLaw, seed: int, number: int) -> Degrees:
    draws = stream(seed, "degrees", law.size, number)
    return configuration.power_law_degrees(law.size, law.exponent, law.highest, draws)


class Ring(Generated):
    model_config = ConfigDict(title="Ring")

    kind: Literal["ring"] = "ring"
    size: int = _size(500, tr("Individuals in a circle, each tied to the next."))

    def edge_estimate(self) -> float:
        return self.size

    def build(self, seed: int, number: int, simple: bool, checkpoint: Checkpoint) -> Graph:
        return graph.lattice(self.size, dimensions=1)


class Square(Generated):
    model_config = ConfigDict(title="Square lattice")

    kind: Literal["lattice"] = "lattice"
    size: int = _size(2500, tr("The nearest square number is taken. Opposite edges are joined."))

    @property
    def side(self) -> int:
        return round(math.sqrt(self.size))

    def edge_estimate(self) -> float:
        return 2 * self.side**2

    def build(self, seed: int, number: int, simple: bool, checkpoint: Checkpoint) -> Graph:
        return graph.lattice(self.side, dimensions=2)


class Regular(Generated):
    model_config = ConfigDict(title="Random regular")

    kind: Literal["regular"] = "regular"
    size: int = _size(2000, tr("Individuals, tied at random with no parallel edges."))
    degree: int = Field(
        6,
        ge=3,
        le=1000,
        title="Degree",
        description="Everyone has this many edges.",
        json_schema_extra=control(symbol="k", slider=(3, 30)),
    )

    def edge_estimate(self) -> float:
        return self.size * self.degree / 2

    def problem(self, seed: int, number: int, simple: bool) -> str:
        if self.size * self.degree % 2:
            return tr(
                "{size:,} vertices of odd degree leave an edge with one end. Take one more.",
                size=self.size,
            )
        if 3 * self.degree > self.size:
            return tr(
                "Must be at least {degree:,}: a denser graph is too hard to draw.",
                degree=3 * self.degree,
            )
        if self.edge_estimate() > MOST_EDGES:
            return tr("This passes the limit of {most_edges:,} edges.", most_edges=MOST_EDGES)
        return ""

    def build(self, seed: int, number: int, simple: bool, checkpoint: Checkpoint) -> Graph:
        degrees = Degrees(np.array([self.degree]), np.array([self.size]))
        return configuration.matched(
            degrees, stream(seed, "matching", self.size, number), True, checkpoint
        )


class EdgeFile(GraphFile):
    model_config = ConfigDict(title="Your own graph")

    @model_validator(mode="before")
    @classmethod
    def _one_kind(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.keys() & PowerLaw.model_fields.keys():
            raise ValueError(tr("Give either edges, or a size and an exponent, but not both."))
        if isinstance(data, dict) and is_networkx(data.get("edges")):
            return {**data, "edges": DataFile.keep(as_file(data["edges"]), "networkx.edges")}
        return data

    @property
    def size(self) -> int:
        return int(self.read().edges.max()) + 1

    def edge_estimate(self) -> float:
        return len(self.read().edges)

    def problem(self, seed: int, number: int, simple: bool) -> str:
        return ""

    def build(self, seed: int, number: int, simple: bool, checkpoint: Checkpoint) -> Graph:
        return graph.from_edges(self.read().edges, checkpoint)

    def notes(self) -> tuple[Message, ...]:
        return self.read().notes


def as_in_format_1(network: Any) -> Any:
    """In format 1 every line of an edge list counts, and no doubt about one stops a run."""
    if not (isinstance(network, Mapping) and kind_of(network) == "file"):
        return network
    return {"both_directions": "keep", "ask_when_unsure": False, **network}


def kind_of(value: Any) -> str:
    """`file`, `power_law`, or a generated network's own `kind`."""
    if isinstance(value, EdgeFile) or (isinstance(value, Mapping) and "edges" in value):
        return "file"
    kind = value.get("kind") if isinstance(value, Mapping) else getattr(value, "kind", None)
    return "power_law" if kind is None else str(kind)


def _spelled_out(value: Any) -> Any:
    if is_networkx(value):
        return {"edges": value}
    if isinstance(value, Mapping) and kind_of(value) == "power_law":
        return {name: x for name, x in value.items() if name != "kind"}
    if kind_of(value) not in ("file", "power_law", "ring", "lattice", "regular"):
        raise FieldError("kind", tr("Must be power_law, ring, lattice or regular."))
    return value


AnyNetwork = PowerLaw | Ring | Square | Regular | EdgeFile
Network = Annotated[
    Annotated[PowerLaw, Tag("<power_law>")]
    | Annotated[Ring, Tag("<ring>")]
    | Annotated[Square, Tag("<lattice>")]
    | Annotated[Regular, Tag("<regular>")]
    | Annotated[EdgeFile, Tag("<file>")],
    Discriminator(lambda value: f"<{kind_of(value)}>"),
    BeforeValidator(_spelled_out),
]
