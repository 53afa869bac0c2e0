"""The networks that a multigraph scenario can name. Each is built once, and shared by its tasks."""

import threading
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Discriminator, Field, Tag, field_validator, model_validator

from epidash.inputs.edges import EdgeList, read_edges
from epidash.sim import graph
from epidash.sim.graph import Graph
from epidash.studies.contract import stream
from epidash.studies.fields import FieldError, Fields, control
from epidash.studies.files import DataFile

MOST_EDGES = 100_000_000


class PowerLaw(Fields):
    model_config = ConfigDict(title="Power law")

    size: int = Field(
        10_000,
        ge=10,
        le=10_000_000,
        title="Size",
        description="Individuals in the network, each with three edges or more.",
        json_schema_extra=control(symbol="N", unit="vertices", slider=(100, 10**6), log=True),
    )
    exponent: float = Field(
        2.6,
        ge=2,
        le=6,
        title="Degree exponent",
        description="How fast vertices with many edges get rare. A smaller γ makes larger hubs.",
        json_schema_extra=control(symbol="γ", slider=(2.1, 4)),
    )

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        if (edges := self.edge_estimate()) > MOST_EDGES:
            message = f"This would make about {edges:,.0f} edges, past the limit of {MOST_EDGES:,}."
            raise FieldError("size", f"{message} Use fewer vertices or a larger exponent.")
        return self

    def edge_estimate(self) -> float:
        return self.size * _mean_degree(self.size, self.exponent) / 2

    def build(self, seed: int) -> Graph:
        return graph.power_law_multigraph(self.size, self.exponent, stream(seed, "network"))

    def notes(self) -> tuple[str, ...]:
        return ()


class EdgeFile(Fields):
    model_config = ConfigDict(title="Your edge list")

    edges: DataFile = Field(
        title="Edge list",
        description="Two vertices a line, undirected. A repeated line is a parallel edge.",
    )

    @model_validator(mode="before")
    @classmethod
    def _one_kind(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.keys() & PowerLaw.model_fields.keys():
            raise ValueError("Give either edges, or a size and an exponent, but not both.")
        return data

    @field_validator("edges")
    @classmethod
    def _is_readable(cls, file: DataFile) -> DataFile:
        _edge_list(file)
        return file

    def edge_estimate(self) -> float:
        return len(_edge_list(self.edges).edges)

    def build(self, seed: int) -> Graph:
        return graph.from_edges(_edge_list(self.edges).edges)

    def notes(self) -> tuple[str, ...]:
        return _edge_list(self.edges).notes


def _kind(value: Any) -> str:
    has_file = isinstance(value, EdgeFile) or (isinstance(value, dict) and "edges" in value)
    return "<file>" if has_file else "<power law>"


Network = Annotated[
    Annotated[PowerLaw, Tag("<power law>")] | Annotated[EdgeFile, Tag("<file>")],
    Discriminator(_kind),
]

# Tasks that start together wait for one build. Unrelated networks seldom share a lock.
_BUILD_LOCKS = [threading.Lock() for _ in range(31)]


def shared_graph(network: PowerLaw | EdgeFile, seed: int) -> Graph:
    with _BUILD_LOCKS[hash((network, seed)) % len(_BUILD_LOCKS)]:
        return _graph(network, seed)


@lru_cache(maxsize=3)
def _graph(network: PowerLaw | EdgeFile, seed: int) -> Graph:
    return network.build(seed)


@lru_cache(maxsize=3)
def _edge_list(file: DataFile) -> EdgeList:
    return read_edges(file.read(), file.name)


@lru_cache(maxsize=64)
def _mean_degree(size: int, exponent: float) -> float:
    degrees, chances = graph.degree_distribution(size, exponent)
    return float(degrees @ chances)
