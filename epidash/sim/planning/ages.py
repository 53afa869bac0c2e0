"""Split any model into age bands that mix by a contact matrix."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.sim import Array
from epidash.sim.compartments import expression as ops
from epidash.sim.compartments.expression import Operation, Tree, names_in
from epidash.sim.compartments.model import Model, Transition
from epidash.sim.planning.trees import as_rate, product, substituted, total

Matrix = tuple[tuple[float, ...], ...]
INFECTIONS = "@infections"


class AgeStructure(NamedTuple):
    """The contacts are the sum of the `layers`, each times the parameter that it names, if any.

    A row makes the contacts. One of the `parameters` stays in the model, as a factor on its values.
    If it goes `by_place`, its shares and contacts are parameters too, which `local_values` gives.
    """

    shares: tuple[float, ...]
    layers: tuple[tuple[str | None, Matrix], ...]
    susceptibility: tuple[float, ...]
    parameters: tuple[tuple[str, tuple[float, ...]], ...] = ()
    by_place: bool = False

    @property
    def spectral_radius(self) -> float:
        contacts = np.sum([matrix for _, matrix in self.layers], axis=0)
        return float(np.abs(np.linalg.eigvals(np.diag(self.susceptibility) @ contacts)).max())

    def local_values(self, shares: Array, layers: Sequence[Array]) -> dict[str, Array]:
        """For these shares and contacts, whose last axes are the bands. ρ stays this one's."""
        values = {_share_name(band): shares[..., band] for band in range(len(self.shares))}
        scales = np.array(self.susceptibility) / self.spectral_radius
        for layer, matrix in enumerate(layers):
            for band, other in np.ndindex(matrix.shape[-2:]):
                values[_weight_name(layer, band, other)] = scales[band] * matrix[..., band, other]
        return values

    @property
    def regional_values(self) -> dict[str, float]:
        if not self.by_place:
            return {}
        values = self.local_values(np.array(self.shares), [np.array(x) for _, x in self.layers])
        return {name: float(value) for name, value in values.items()}


def _share_name(band: int) -> str:
    return in_band("@share", band)


def _weight_name(layer: int, band: int, other: int) -> str:
    return f"@contacts_{layer}_{band}_{other}"


class UnsplittableError(InputError):
    """The `transition`, by its position, has a rate that cannot be split by age."""

    def __init__(self, transition: int, message: str) -> None:
        super().__init__(message)
        self.transition = transition


def in_band(name: str, band: int) -> str:
    return f"{name}@{band}"


def split_by_age(model: Model, ages: AgeStructure) -> Model:
    """Each band gets the hosts' compartments and transitions, and a tally of its infections."""
    splitter, bands = _Splitter(model, ages), range(len(ages.shares))
    hosts, transitions, tallies = splitter.hosts, [], []

    def own(name: str | None, band: int) -> str | None:
        return in_band(name, band) if name and name in hosts else name

    def in_every_band(names: Collection[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(str(own(name, band)) for name in names for band in bands))

    for column, (source, target, _) in enumerate(model.transitions):
        for band in bands if {source, target} & hosts else bands[:1]:
            rate = as_rate(splitter.rate(column, band))
            transitions.append(Transition(own(source, band), own(target, band), rate))
            tallies.append(in_band(INFECTIONS, band) if model.changes[-1, column] else None)
    marks = ("infected", "latent", "recovered", "dead", "beds")
    return replace(
        model,
        compartments=(*in_every_band(model.compartments), *dict.fromkeys(filter(None, tallies))),
        parameters=(*model.parameters, *(x for x, _ in ages.layers if x), *ages.regional_values),
        transitions=tuple(transitions),
        vectors=tuple(name for name in model.compartments if name not in hosts),
        tallies=tuple(tallies),
        endemic=None,
        **{mark: in_every_band(getattr(model, mark)) for mark in marks},  # type: ignore[arg-type]
    )


class _Splitter:
    def __init__(self, model: Model, ages: AgeStructure) -> None:
        self._model, self._ages, self._bands = model, ages, range(len(ages.shares))
        self.hosts, self._carriers = (
            {*model.names(model.roles.hosts)},
            {*model.names(model.roles.carriers)},
        )
        self._infectious = self.hosts & {*model.names(model.roles.infectious)}
        self._totals = {x: total(in_band(x, band) for band in self._bands) for x in self.hosts}
        ordered = model.names(model.roles.hosts)
        self._people = [total(in_band(x, band) for x in ordered) for band in self._bands]
        self._radius = ages.spectral_radius
        self._met, self._share_in = cache(self._met_by), cache(self._share_of)

    def _share_of(self, name: str, band: int) -> Tree:
        return Operation(ops.DIVIDE, (in_band(name, band), self._people[band]))

    def _met_by(self, name: str, band: int) -> Tree:
        """N·Σⱼ (σᵢCᵢⱼ/ρ)·Xⱼ/Nⱼ, which takes the place of X in band i's infection rates."""
        scale, layers = self._ages.susceptibility[band] / self._radius, []
        for layer, (parameter, matrix) in enumerate(self._ages.layers):
            weights: dict[int, Tree] = {
                other: _weight_name(layer, band, other) if self._ages.by_place else scale * x
                for other, x in enumerate(matrix[band])
                if scale * x
            }
            met = total(product(x, self._share_in(name, other)) for other, x in weights.items())
            layers.append(product(parameter, met) if parameter else met)
        return product("N", total(layers))

    def rate(self, column: int, band: int) -> Tree:
        source, target, _ = transition = self._model.transitions[column]
        varying = {name: product(name, values[band]) for name, values in self._ages.parameters}
        if {source, target} & self.hosts:
            return self._term(column, substituted([transition.tree], varying)[0], band)
        if used := sorted(varying.keys() & {*names_in(transition.tree)}):
            raise UnsplittableError(
                column, tr("{used} cannot vary by age, since vectors have no ages.", used=used[0])
            )
        return substituted([transition.tree], self._totals)[0]

    def _term(self, column: int, tree: Tree, band: int) -> Tree:
        source, named = self._model.transitions[column].source, {*names_in(tree)}
        if not named & {*self.hosts, "N"}:
            share = _share_name(band) if self._ages.by_place else self._ages.shares[band]
            return product(share, tree)
        if source in self.hosts and self._degree(tree, {source}) == 1:
            met = self._infectious if self._model.infects[column] else set()
            if self._degree(tree, self.hosts - met - {source}) == 0:
                by_others = self._model.infects[column] and named & self._carriers - self.hosts
                if by_others and set(self._ages.susceptibility) != {1}:
                    raise UnsplittableError(column, _ONLY_BY_CONTACT)
                own = {name: self._met(name, band) for name in met & named}
                return self._rewritten(tree, own | {source: in_band(source, band)})
        elif source is None and self._degree(tree, {*self.hosts, "N"}) == 1:
            own = {name: in_band(name, band) for name in self.hosts}
            return self._rewritten(tree, own | {"N": self._people[band]})
        if isinstance(tree, Operation) and tree.code in (ops.ADD, ops.SUBTRACT):
            return Operation(tree.code, tuple(self._term(column, x, band) for x in tree.operands))
        raise UnsplittableError(column, _NO_RULE)

    def _is_head_count(self, tree: Tree) -> bool:
        """A divisor such as N or S + I + R, which stays the whole population's."""
        named = {*names_in(tree)}
        return "N" in named or bool(named & self.hosts - self._carriers and named & self._carriers)

    def _degree(self, tree: Tree, names: Collection[str | None]) -> int | None:
        """The power to which it is proportional to these names, or None if it is not."""
        if not isinstance(tree, Operation):
            return int(tree in names)
        degrees = [self._degree(operand, names) for operand in tree.operands]
        if tree.code == ops.DIVIDE and (degrees[1] == 0 or self._is_head_count(tree.operands[1])):
            return degrees[0]
        if tree.code == ops.MULTIPLY and degrees[0] is not None and degrees[1] is not None:
            return degrees[0] + degrees[1]
        is_sum = tree.code in (ops.ADD, ops.SUBTRACT, ops.MIN, ops.MAX)
        return degrees[0] if len({*degrees}) == 1 and (is_sum or degrees[0] == 0) else None

    def _rewritten(self, tree: Tree, own: dict[str, Tree]) -> Tree:
        if not isinstance(tree, Operation):
            return own.get(tree, tree) if isinstance(tree, str) else tree
        parts = [self._rewritten(operand, own) for operand in tree.operands]
        if tree.code == ops.DIVIDE and self._is_head_count(tree.operands[1]):
            parts[1] = substituted(tree.operands[1:], self._totals)[0]
        return Operation(tree.code, tuple(parts))


_NO_RULE = tr(
    "A rate must be constant, or proportional to the compartment that it leaves. Only an infection "
    "may also depend on other people, and then on the infectious."
)
_ONLY_BY_CONTACT = tr(
    "Susceptibility by age applies to contacts between people, and not to vectors."
)
