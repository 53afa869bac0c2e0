"""Outbreaks on networks, against the master equation, percolation and one another."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import sparse, stats
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import expm_multiply

import epidash
from epidash.errors import InputError
from epidash.sim import no_checkpoint
from epidash.sim.graphs.graph import from_edges
from epidash.sim.outbreaks import runs, vaccination
from epidash.sim.outbreaks.events_kernel import Rates

EDGES = [("a", "b", 1), ("a", "b", 1), ("a", "b", 1), ("b", "c", 0.5), ("c", "d", 2), ("a", "d", 1)]
EDGES += [("d", "e", 0.2), ("d", "e", 1.5)]
BETA, GAMMA, SIGMA = 0.4, 0.5, 0.7


def run(**fields):
    return epidash.run({"study": "outbreak", "trace": False, **fields})


@pytest.fixture
def small(tmp_path):
    path = tmp_path / "contacts.csv"
    path.write_text("from,to,weight\n" + "".join(f"{a},{b},{w}\n" for a, b, w in EDGES))
    return {"network": {"edges": str(path)}, "beta": BETA, "gamma": GAMMA}


def master_equation(stages, weighted, times):
    """The states of vertices a to e, and their chances at the times, from `a` infected."""
    states = list(itertools.product(stages, repeat=5))
    index, flows = (
        {state: at for at, state in enumerate(states)},
        sparse.lil_array((len(states),) * 2),
    )
    for state, vertex in itertools.product(states, range(5)):
        name, ill = (
            "abcde"[vertex],
            {x for x, stage in zip("abcde", state, strict=True) if stage == "I"},
        )
        force = sum(
            w if weighted else 1 for *ends, w in EDGES if name in ends and ill & {*ends} - {name}
        )
        rate = {"S": BETA * force, "E": SIGMA, "I": GAMMA, "R": 0}[state[vertex]]
        if rate:
            after = (*state[:vertex], stages[stages.index(state[vertex]) + 1], *state[vertex + 1 :])
            flows[index[after], index[state]] += rate
            flows[index[state], index[state]] -= rate
    start = np.eye(len(states))[index[(stages[1], *"SSSS")]]
    return np.array(states), [expm_multiply(flows.tocsc() * time, start) for time in times]


@pytest.mark.parametrize(("model", "weighted"), [("sir", False), ("sir", True), ("seir", False)])
def test_final_sizes_and_risks_match_the_master_equation(small, model, weighted):
    count = 6000
    result = run(**small, model=model, weighted=weighted, first_cases=["a"], replicates=count)
    states, (last,) = master_equation(model.upper(), weighted, [200])
    expected = np.bincount((states == "R").sum(axis=1), last)[1:]
    found = np.bincount(result.tables["runs"]["final_size"], minlength=6)[1:]
    assert stats.chisquare(found, count * expected / expected.sum()).pvalue > 1e-3
    chances = result.tables["vertices"].set_index("vertex")["chance"].sort_index()
    assert chances.to_numpy() == approx(last @ (states == "R"), abs=0.02)


@pytest.mark.parametrize("stages", ["SIR", "SEIR"])
def test_the_course_in_time_matches_the_master_equation(stages):
    edges = np.array([["abcde".index(x) for x in ends] for *ends, _ in EDGES])
    simulator = runs.Simulator(
        from_edges(edges), Rates(BETA, GAMMA, SIGMA if "E" in stages else math.inf)
    )
    random, times, nobody = np.random.default_rng(1), [0.5, 2, 5], np.empty(0, int)
    # Vertex a has the highest degree, so it stays the first.
    every = [simulator.run([0], nobody, random).times for _ in range(10_000)]
    states, chances = master_equation(stages, False, times)
    for time, chance in zip(times, chances, strict=True):
        ill = [((onset <= time) & (time < recovery)).sum() for _, onset, recovery in every]
        expected = np.bincount((states == "I").sum(axis=1), chance)
        assert np.bincount(ill, minlength=6) / len(ill) == approx(expected, abs=0.015)


@pytest.mark.parametrize("vaccinated", [{}, {"vaccination": "degree", "coverage": 0.01}])
def test_a_large_outbreak_is_bond_percolations_giant_component(vaccinated):
    fields = {"network": {"size": 50_000, "cutoff": "structural"}, "graph": "simple", **vaccinated}
    result = run(**fields, beta=0.1, gamma=0.2, replicates=12, infected=20)
    graph = result.scenario.draw.graph(no_checkpoint)
    ends = np.array([np.repeat(np.arange(graph.size), graph.degrees), graph.targets])
    ends = ends[:, (ends[0] < ends[1]) & (ends[0] >= result.summary["doses"])]
    random, giants = np.random.default_rng(1), []
    for _ in range(6):
        kept = ends[:, random.random(ends.shape[1]) < 0.1 / 0.3]
        matrix = sparse.coo_array((np.ones(kept.shape[1]), kept), (graph.size,) * 2)
        giants.append(np.bincount(connected_components(matrix, False)[1]).max() / graph.size)
    assert result.summary["large_attack_rate"] == approx(np.mean(giants), abs=0.008)
    assert result.summary["percolation_attack_rate"] == approx(np.mean(giants), abs=0.008)


def test_the_chance_of_a_large_outbreak_allows_for_a_shared_infectious_period():
    """With degree 3 and β = 2γ, a case infects 0, 1 or 2 with chances 1/5, 4/15 and 8/15."""
    network = {"kind": "regular", "size": 2000, "degree": 3}
    summary = run(network=network, beta=0.4, gamma=0.2, replicates=2000).summary
    dies_out = 3 / 8
    escapes = sum(
        math.comb(3, k) * dies_out ** (3 - k) * (1 - dies_out) ** k / (1 + 2 * k) for k in range(4)
    )
    assert summary["percolation_chance"] == approx(1 - escapes, rel=1e-6)
    assert summary["percolation_attack_rate"] == approx(1 - 0.5**3, rel=1e-6)
    assert summary["large_outbreak_chance"] == approx(1 - escapes, abs=0.03)
    assert summary["r0"] == approx(4 / 3)


def test_acquaintances_are_those_whom_random_people_name():
    graph = from_edges(np.array([(0, 1), (0, 2), (0, 3), (3, 4), (3, 4)]))
    random, named = np.random.default_rng(1), np.zeros((2, 5))
    choose = vaccination.chooser(graph, "acquaintance", 2)
    for _ in range(4000):
        named[0, choose(random)] += 1
        picked = set()
        while len(picked) < 2:
            near = graph.neighbours(random.integers(5))
            picked.add(near[random.integers(len(near))])
        named[1, list(picked)] += 1
    assert named[0] / 4000 == approx(named[1] / 4000, abs=0.035)


def test_the_same_doses_do_most_for_the_best_connected():
    result = run(compare_strategies=True, infected=10, replicates=40, coverage=0.08)
    names = ("unvaccinated", "random", "acquaintance", "degree")
    rates = [result.summary[f"{name}_attack_rate"] for name in names]
    assert rates == sorted(rates, reverse=True) and rates[-1] < rates[0] / 4
    assert result.tables["strategies"]["doses"].tolist() == [0, 160, 160, 160]
    alone = run(vaccination="acquaintance", infected=10, replicates=40, coverage=0.08)
    assert alone.summary["attack_rate"] == rates[2]


def test_a_dose_that_fails_leaves_its_taker_susceptible():
    fields = {"vaccination": "random", "coverage": 0.5, "efficacy": 0.4, "beta": 1000}
    table = run(**fields, network={"kind": "regular", "degree": 30}, replicates=10).tables["runs"]
    assert table["protected"].mean() == approx(400, abs=20)
    assert (table["protected"] + table["final_size"] == 2000).all()


@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from(["sir", "seir"]), st.integers(1, 3))
def test_each_case_is_infected_by_an_infectious_neighbour(seed, model, first):
    graph = nx.relabel_nodes(nx.gnm_random_graph(40, 70, seed), lambda x: f"p{x}")
    fields = {"model": model, "infected": first, "beta": 0.3, "replicates": 1, "trace": True}
    result = run(network=graph, **fields, seed=seed)
    cases = result.tables["infections"].set_index("vertex")
    later = cases[cases["infected_by"].notna()]
    sources = cases.loc[later["infected_by"]].set_index(later.index)
    assert (
        len(cases) == result.summary["final_size"] == first + len(later) and cases.index.is_unique
    )
    assert all(graph.has_edge(*pair) for pair in later["infected_by"].items())
    assert later["day"].between(sources["onset_day"], sources["recovery_day"]).all()
    assert (later["generation"] == sources["generation"] + 1).all()
    assert cases["degree"].to_dict() == dict(graph.degree(cases.index))
    curves, film = result.tables["curves"], result.animation
    assert (curves[list(model.upper())].sum(axis=1) == result.summary["vertices"]).all()
    ill = [(cases["onset_day"].le(x) & cases["recovery_day"].gt(x)).sum() for x in curves["day"]]
    assert curves["I"].tolist() == ill
    assert {*np.array(film.names)[film.states[0, -1] == film.stages.index("R")]} == {*cases.index}


def test_more_runs_leave_the_earlier_ones_unchanged():
    few, many = (run(network={"size": 200}, replicates=n).tables["runs"] for n in (30, 300))
    assert many[:30].equals(few)


def test_with_no_transmission_nothing_grows_and_the_summary_says_so():
    summary = run(beta=0, replicates=5).summary
    assert (summary["final_size"], summary["percolation_chance"]) == (1, 0)
    assert summary["large_attack_rate_reason"] == "No run grew large."


@pytest.mark.parametrize(
    ("text", "fields", "words"),
    [
        ("a b\nb c\n", {"first_cases": ["z"]}, "No edge of the graph has the vertex “z”"),
        ("a b\nb c\n", {"weighted": True}, "has no weights"),
        ("from,to,day,minutes\na,b,1,5\nb,c,1,7\n", {"weighted": True}, "weight_column"),
        ("from,to,weight\na,b,1\nb,c,-2\n", {"weighted": True}, "is no weight"),
        ("a b\nb c\n", {"infected": 4}, "has 3 vertices"),
        ("a b\nb c\n", {"coverage": 0.5}, "coverage: Has no effect"),
    ],
)
def test_what_cannot_be_run_is_refused_with_its_cause(tmp_path, text, fields, words):
    (path := tmp_path / "graph.txt").write_text(text)
    with pytest.raises(InputError, match=words):
        run(network={"edges": str(path)}, **fields)


@pytest.mark.parametrize(
    "write", ["write_graphml", "write_gml", "write_gexf", "write_pajek", "write_edgelist"]
)
def test_names_and_weights_survive_every_format(tmp_path, write):
    graph = nx.Graph([("Ana", "Bia", {"weight": 1000}), ("Bia", "Caio", {"weight": 0})])
    graph.add_edge("Ana", "Davi", weight=1000)
    getattr(nx, write)(graph, path := tmp_path / "graph")
    result = run(
        network={"edges": str(path)}, weighted=True, first_cases=["bia"], beta=1, replicates=5
    )
    chances = result.tables["vertices"].set_index("vertex")["chance"].to_dict()
    assert chances == {"Ana": 1, "Bia": 1, "Caio": 0, "Davi": 1}
    assert not any("ignored" in note for note in result.notes)
