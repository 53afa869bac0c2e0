"""The search for one network's threshold: the tasks that it needs next, and what they found."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epidash.core.measures import THEORIES
from epidash.core.task import Done, Output, Task
from epidash.sim.graphs.components import Whole
from epidash.sim.thresholds import peak_search, theory
from epidash.sim.thresholds.quasi_stationary import Averages
from epidash.studies.multigraph.growth import Growth
from epidash.studies.multigraph.runs import (
    AnimatedRun,
    Localisation,
    PairTheory,
    RateRun,
    Simulation,
    Survey,
)
from epidash.studies.multigraph.schema import Multigraph
from epidash.studies.networks.draws import Draw
from epidash.studies.networks.kinds import Ring, Square

RUNS_IN_A_SEARCH = 14


class ThresholdSearch:
    """`runs` are this draw's finished rates.

    The search that is `animated` gets the animation, and the one that `grows` the runs from a seed.
    """

    def __init__(
        self,
        scenario: Multigraph,
        draw: Draw,
        done: Done,
        runs: dict[float, Averages],
        animated: bool,
        grows: bool,
    ) -> None:
        self.draw, self.runs = draw, runs
        self._scenario, self._done, self._animated, self._grows = scenario, done, animated, grows
        self._contact = scenario.process == "contact"
        self._process: dict[str, Any] = {
            "contact": self._contact,
            "waning": scenario.waning if scenario.process == "sirs" else None,
        }
        self._survey = Survey(draw=draw.fixed(), contact=self._contact)
        self._pairs = PairTheory(draw=draw.fixed(), **self._process)
        self.facts: Output | None = done.get(self._survey)

    def plan(self) -> tuple[dict[Task, float], float]:
        """The tasks known so far with their seconds, and the seconds of those still to be asked."""
        scenario, edges = self._scenario, self.draw.network.edge_estimate()
        tasks: dict[Task, float] = {self._survey: 0.005 + 5e-7 * edges}
        rates, still_to_come = self._search
        whole, times = scenario.relax_time + scenario.average_time, self._times
        if self.facts is None:
            events = still_to_come * edges**0.5 + sum(map(self._events_if_even, rates))
            return tasks, 1e-6 * edges + whole * events * self._seconds_per_event
        tasks[self._pairs] = 0.01 + 2e-6 * edges
        costs = []
        for rate in rates:
            run = RateRun(**self._simulating(rate), **times, may_stop_early=scenario.rates is None)
            tasks[run] = self._seconds(rate, whole, run.may_stop_early)
            costs.append(tasks[run])
        follow_ups = self._follow_ups()
        for task in follow_ups:
            if isinstance(task, Growth):
                grown = self._seconds(task.rate, task.duration * task.runs / 30)
                tasks[task] = 2e-4 * task.runs + grown
            elif isinstance(task, AnimatedRun):
                tasks[task] = 0.2 + self._seconds(task.rate, task.duration)
            else:
                tasks[task] = self._seconds(task.rate, whole)
        return tasks, (still_to_come + (scenario.localisation and not follow_ups)) * float(
            np.median(costs)
        )

    @cached_property
    def _search(self) -> peak_search.Search:
        if self._scenario.rates:
            return peak_search.Search(
                list(self._scenario.rates), 0 if self.facts else len(self._scenario.rates)
            )
        if self.facts is None:
            return peak_search.Search([], RUNS_IN_A_SEARCH)
        start = np.nan_to_num(self.facts["phmf" if self._contact else "qmf"][0], nan=1)
        # Above γ = 3 a second peak can lie near the HMF threshold, well past the first.
        at_least_to = 1.5 * float(self.facts["hmf"][0])
        return peak_search.search(self._heights, float(start), at_least_to, self._errors)

    @property
    def _times(self) -> dict[str, Any]:
        return {
            "relax_time": self._scenario.relax_time,
            "average_time": self._scenario.average_time,
        }

    def _simulating(self, rate: float, field: bool = False) -> dict[str, Any]:
        field = field or self._scenario.method == "field"
        return {"draw": self.draw, "rate": rate, "field": field, **self._process}

    def _follow_ups(self) -> list[Simulation]:
        """What waits for the threshold."""
        if not self.is_settled:
            return []
        scenario, rate = self._scenario, float(f"{self._top or self._highest:.5g}")
        tasks: list[Simulation] = []
        if scenario.localisation:
            tasks.append(Localisation(**self._simulating(rate, field=True), **self._times))
        # The transition is far sharper without hubs.
        is_sharp = self._contact or isinstance(self.draw.network, Ring | Square)
        if scenario.growth and self._grows:
            middle, gap = scenario.growth_centre or rate, 1.05 if is_sharp else 1.3
            span: Any = {"duration": scenario.growth_time, "runs": scenario.growth_runs}
            unaided = (self._simulating(middle * gap**x) | {"field": False} for x in (-1, 0, 1))
            tasks += [Growth(**each, **span) for each in unaided]
        if scenario.animate and self._animated:
            gap = 1.15 if is_sharp else 1.5
            tasks += [
                AnimatedRun(**self._simulating(rate * gap**x), duration=scenario.animation_time)
                for x in (-1, 0, 1)
            ]
        return tasks

    @property
    def _seconds_per_event(self) -> float:
        return 2e-8 * (1 + np.log1p(self.draw.network.edge_estimate() / 3e5))

    def _events_if_even(self, rate: float) -> float:
        """In a unit of time, if every vertex had the mean degree. For before the graph is drawn."""
        network = self.draw.network
        pressure = rate if self._contact else rate * 2 * network.edge_estimate() / network.size
        ill = network.size * max(0, 1 - 1 / max(pressure, 1e-9))
        return ill * (1 + pressure) / (1 + 1 / (self._process["waning"] or np.inf))

    def _seconds(self, rate: float, span: float, may_stop_early: bool = False) -> float:
        """A rough count of events from mean-field theory, for the time left."""
        assert self.facts is not None
        degrees, counts = self.facts["by_degree"][:2]
        size, lag = counts.sum(), 1.6 if isinstance(self.draw.network, Ring | Square) else 1.15
        if self._contact:
            nearness = rate / lag / np.nan_to_num(self.facts["phmf"][0], nan=1)
            ill, events = size * max(0, 1 - 1 / max(nearness, 1e-9)), 1 + rate
        else:
            nearness = rate / lag / self.facts["qmf"][0]
            infected = counts * theory.heterogeneous_chances(degrees, counts, rate / lag)
            ill, events = (
                infected.sum(),
                1 + 1.3 * rate * (infected @ degrees) / max(infected.sum(), 1e-9),
            )
        ill /= 1 + 1 / (self._process["waning"] or np.inf)
        if may_stop_early and ill > 2000:
            span = self._scenario.relax_time + min(span, 5000)
        lingering = (
            3 + 10 * (self._scenario.method == "field") + 3 * size**0.35 * min(1, nearness) ** 4
        )
        return 0.002 + float(3 * size + span * (lingering + ill * events)) * self._seconds_per_event

    @cached_property
    def _heights(self) -> dict[float, float]:
        return {rate: run.susceptibility for rate, run in sorted(self.runs.items()) if rate}

    @cached_property
    def _errors(self) -> dict[float, float]:
        return {rate: run.susceptibility_error for rate, run in self.runs.items()}

    @property
    def _highest(self) -> float:
        return max(sorted(self.runs), key=lambda rate: self.runs[rate].susceptibility)

    @cached_property
    def _top(self) -> float | None:
        """Where χ is highest, if that is between the rates. It may be a bump of noise."""
        return peak_search.peak(self._heights) if self._heights else None

    @cached_property
    def threshold(self) -> float | None:
        return self._top if peak_search.has_clear_peak(self._heights, self._errors) else None

    @property
    def is_lost_in_noise(self) -> bool:
        return self._top is not None and self.threshold is None

    @property
    def measured_vertices(self) -> int:
        assert self.facts is not None
        return int(self.facts["by_degree"][1].sum())

    @property
    def whole(self) -> Whole:
        assert self.facts is not None
        return Whole._make(self.facts["whole"].tolist())

    @property
    def is_settled(self) -> bool:
        """Whether every rate has run, so that its threshold will not move."""
        rates, still_to_come = self._search
        return not still_to_come and all(rate in self.runs for rate in rates)

    def output_of(self, kind: type[Task]) -> list[Output]:
        """The outputs of all its tasks of one kind that wait for the threshold, or none."""
        tasks = [task for task in self._follow_ups() if isinstance(task, kind)]
        return [self._done[task] for task in tasks] if all(x in self._done for x in tasks) else []

    def rates_of(self, kind: type[Simulation]) -> list[float]:
        return [task.rate for task in self._follow_ups() if isinstance(task, kind)]

    def labels(self) -> dict[str, Any]:
        graph = "simple" if self.draw.simple else "multigraph"
        return {
            "size": self.whole.vertices,
            "graph": graph,
            "network": self.draw.number,
        }

    def rates_table(self) -> pd.DataFrame:
        rows = [(rate, *averages) for rate, averages in sorted(self.runs.items())]
        table = pd.DataFrame(rows, columns=["rate", *Averages._fields], dtype=float)
        return table.astype({"too_short": bool}).assign(**self.labels())

    def values(self, with_error: bool) -> dict[str, Any]:
        """`rate` is the one run with the highest χ. The averages are that run's."""
        assert self.facts is not None
        peak_indices = (
            peak_search.peak_indices(self._heights, self._errors) if self.threshold else []
        )
        values: dict[str, Any] = {
            "threshold": self.threshold,
            "threshold_error": peak_search.peak_error(self._heights, self._errors)
            if self.threshold and with_error
            else None,
            "second_threshold": peak_search.peak(self._heights, peak_indices[1])
            if len(peak_indices) > 1
            else None,
        }
        predictions = self.facts | self._done.get(self._pairs, {"pqmf": np.full(2, np.nan)})
        for column, stem in enumerate(("threshold", "ipr")):
            values |= {
                f"{stem}_{name}": predictions[name][column]
                for name in THEORIES
                if name in predictions
            }
        values["rate"] = self._highest if self.runs else None
        values |= (
            self.runs[self._highest]._asdict() if self.runs else dict.fromkeys(Averages._fields)
        )
        values["critical_density"] = self._density_at_threshold()
        if self._scenario.localisation:
            values["ipr"] = next((float(x["ipr"]) for x in self.output_of(Localisation)), None)
        return values | self.whole._asdict() | {"vertices_measured": self.measured_vertices}

    def _density_at_threshold(self) -> float | None:
        """Density rises steeply there, so the nearest rate's would not do for scaling."""
        if self.threshold is None:
            return None
        densities = [max(self.runs[rate].density, 1e-300) for rate in self._heights]
        return float(
            np.exp(np.interp(np.log(self.threshold), np.log([*self._heights]), np.log(densities)))
        )
