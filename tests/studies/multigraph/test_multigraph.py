import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from scipy.stats import linregress

import epidash
from epidash.errors import InputError
from epidash.jobs.job import Job
from epidash.jobs.queue import Cancelled
from epidash.sim import no_checkpoint
from epidash.sim.graphs import configuration
from epidash.studies.multigraph import STUDY
from epidash.views.wording import in_words
from epidash.web import answers

BRIEF = {"rates": [0.5], "average_time": 20, "relax_time": 0}


def run(**fields):
    return epidash.run({"study": "multigraph", **fields})


def test_both_graphs_share_their_degrees_and_parallel_edges_lower_the_threshold():
    result = run(
        network={"size": 3000, "exponent": 2.3}, graph="both", average_time=5000, localisation=True
    )
    multi, simple = (rows for _, rows in result.tables["degrees"].groupby("graph"))
    assert multi["vertices"].tolist() == simple["vertices"].tolist()
    assert (simple["multiplicity"] == 1).all() and multi["multiplicity"].max() > 1.1
    summary = result.summary
    assert summary["threshold_qmf"] < summary["threshold"] < summary["threshold_simple"]
    assert summary["ipr"] > summary["ipr_simple"] > 3 / 3000
    ratio = result.tables["theories"].set_index(["graph", "theory"])["ratio"]["simple", "pQMF"]
    assert ratio == pytest.approx(
        summary["threshold_simple"] / summary["threshold_pqmf_simple"], rel=1e-12
    )


@pytest.mark.parametrize(("cutoff", "highest"), [("structural", 100), (25, 25)])
def test_a_cutoff_bounds_the_degrees(cutoff, highest):
    largest = run(network={"cutoff": cutoff}, **BRIEF).summary["largest_degree"]
    assert 0.9 * highest <= largest <= highest


def test_the_square_lattice_has_its_known_thresholds_and_no_localisation():
    fields = {"network": {"kind": "lattice", "size": 900}, "average_time": 20_000}
    contact, sis = (
        run(process="contact", **fields).summary,
        run(localisation=True, **fields).summary,
    )
    assert (contact["threshold"], sis["threshold"]) == pytest.approx((1.6488, 1.6488 / 4), rel=0.03)
    assert sis["ipr"] == pytest.approx(1 / 900, rel=0.02)


def test_scaling_on_regular_graphs_has_the_mean_field_exponents():
    fields = {"sizes": [400, 1600, 6400], "replicates": 2, "average_time": 3000, "relax_time": 200}
    result = run(network={"kind": "regular"}, method="field", **fields)
    exponents = [
        result.summary[f"exponent_{x}"] for x in ("threshold", "density", "susceptibility")
    ]
    assert exponents == pytest.approx([0, -0.5, 0.5], abs=0.1)
    networks = result.tables["networks"]
    line = linregress(np.log(networks["size"]), np.log(networks["susceptibility"]))
    assert result.summary["exponent_susceptibility_error"] == pytest.approx(line.stderr)
    largest = networks.query("size == 6400")["threshold"]
    assert (result.summary["threshold"], result.summary["threshold_error"]) == pytest.approx(
        (largest.mean(), largest.sem())
    )


def test_a_star_beside_a_regular_graph_gives_two_peaks():
    both = nx.disjoint_union(nx.star_graph(300), nx.random_regular_graph(4, 1500, seed=1))
    both.add_edge(1, 400)
    result = run(network=both, rates=np.geomspace(0.04, 0.6, 28).tolist(), average_time=4000)
    low, high = sorted(result.summary[key] for key in ("threshold", "second_threshold"))
    assert 1 / np.sqrt(300) < low < 0.2 and 1 / 3 < high < 0.4
    assert any("second peak" in note for note in result.notes)


def test_the_film_ends_lower_below_the_threshold_and_holds_its_own_densities():
    result = run(network={"kind": "lattice", "size": 900}, average_time=2000, animate=True)
    course = result.tables["course"]
    below, at, above = course.iloc[-60:, 1:].mean()
    assert below < at < above
    assert (result.animation.states[2] == 1).mean(axis=1).tolist() == course["above"].tolist()


def test_the_page_can_show_a_study_after_any_of_its_tasks():
    fields = {
        "sizes": [50, 99],
        "replicates": 2,
        "graph": "both",
        "animate": True,
        "localisation": True,
    }
    scenario = epidash.load({"study": "multigraph", **BRIEF, **fields})
    done, tab = {}, answers.TABS["multigraph"]
    while missing := [task for task in STUDY.plan(scenario, done).tasks if task not in done]:
        for task in [missing[0], *missing[:0:-1]]:
            done[task] = task.run(no_checkpoint)
            result = in_words(STUDY.combine(scenario, done))
            view = answers.results.overview(tab, result, None)
            view["figures"] |= answers.results.details(tab, result, None, True)["figures"]
            assert "susceptibility" in view["figures"]
    assert view["animated"]


def test_networkx_and_graphml_say_what_was_done_to_them(tmp_path):
    graph = nx.MultiDiGraph([("a", "b"), ("b", "a"), ("b", "c"), ("b", "c"), ("c", "c")])
    graph.add_edge("c", "a", weight=3)
    graph.add_node("alone")
    nx.write_graphml(graph, tmp_path / "graph.graphml")
    given, saved = (run(network=x, **BRIEF) for x in (graph, {"edges": tmp_path / "graph.graphml"}))
    assert given.summary == saved.summary == epidash.run(given.link).summary
    assert (given.summary["vertices"], given.summary["edges"]) == (3, 4)
    assert given.notes == saved.notes
    assert [note.split()[0] for note in given.notes[:4]] == [
        "Directions",
        "Weights",
        "Self-loops",
        "Vertices",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<graphml><graph>", "not valid XML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "XML entities"),
        ('<graphml><graph><node id="a"/></graph></graphml>', "holds no edges"),
        ('<graphml><graph><edge source="a"/></graph></graphml>', "no source, target or id"),
    ],
)
def test_bad_graphml_names_its_fault(text, message, tmp_path):
    (tmp_path / "bad.graphml").write_text(text)
    with pytest.raises(InputError, match=f"network.edges: bad.graphml.*{message}"):
        run(network={"edges": tmp_path / "bad.graphml"})


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (
            {
                "network": {"size": 100, "exponent": 2, "cutoff": 900},
                "graph": "both",
                "replicates": 20,
            },
            "network.size: Draw .*hub",
        ),
        (
            {"network": {"size": 10, "exponent": 2.5}, "graph": "simple", "replicates": 20},
            "no simple graph has those degrees",
        ),
        ({"network": {"kind": "regular", "size": 11, "degree": 3}}, "network.size: .*odd degree"),
        (
            {"network": {"kind": "regular", "size": 50, "degree": 48}},
            "network.size: .*at least 144",
        ),
        ({"network": {"kind": "tree"}}, "network.kind: Must be power_law"),
        ({"network": {"kind": "ring"}, "graph": "both"}, "graph: Does not apply"),
        ({"sizes": [100, 5]}, "sizes.1: Must be at least 10"),
    ],
)
def test_a_network_that_cannot_be_made_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        epidash.load({"study": "multigraph", **fields})


def test_a_graph_is_built_once_for_all_its_tasks(monkeypatch):
    run(network={"size": 20}, **BRIEF)
    built, matched = [], configuration.matched
    monkeypatch.setattr(configuration, "matched", lambda *given: built.append(1) or matched(*given))
    run(network={"size": 777}, average_time=200, localisation=True, animate=True)
    assert len(built) == 1


def test_a_cancelled_build_stops_at_a_checkpoint_and_a_waiting_task_takes_over():
    (draw,) = epidash.load({"study": "multigraph", "network": {"size": 778}}).draws()
    building, waiting = threading.Event(), threading.Event()

    def cancel(_):
        building.set()
        waiting.wait(30)
        raise Cancelled

    with ThreadPoolExecutor() as pool:
        first = pool.submit(draw.graph, cancel)
        building.wait(30)
        assert draw.graph(lambda _: waiting.set()).size == 778
    assert isinstance(first.exception(), Cancelled)


def test_more_networks_compute_only_the_new_ones():
    fields = {"study": "multigraph", "network": {"size": 100}, **BRIEF}
    epidash.run(fields)
    assert {task.draw.number for task in Job(epidash.load(fields | {"replicates": 2})).missing} == {
        1
    }
