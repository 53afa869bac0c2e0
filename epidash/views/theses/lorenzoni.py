"""The figures of Lorenzoni Filho (2025): thresholds on multigraphs and simple graphs."""

from epidash.core.fields import Draft
from epidash.core.sweep_fields import listed
from epidash.i18n import tr
from epidash.views.theses.entries import Figure, Panel, Thesis

_SIZES, _ALL_SIZES = [500, 1500, 5000, 15_000], [10**x for x in range(3, 8)]
_LONG = {"relax_time": 1e5, "average_time": 1e6}
_UNSIMULATED: Draft = {"study": "multigraph", "rates": [0], "average_time": 1, "relax_time": 30}
_GRAPHS = {"simple": tr("Simple graph"), "multigraph": tr("Multigraph")}
_RATIOS = {"simple": tr("Simple graph, ratios"), "multigraph": tr("Multigraph, ratios")}
_QUANTITIES = {"threshold": "λc", "density": "ρ", "susceptibility": "χ", "ipr": "Y₄"}
_WANING = tr("The thesis does not give the waning rate. Ours is 0.5.")
_VERTICES = tr("Up to 3,000 vertices are drawn, the largest hubs among them.")


def _study(process: str, exponent: float, **fields: object) -> Draft:
    usual = {"study": "multigraph", "process": process, "graph": "both", "localisation": True}
    return usual | {"network": {"exponent": exponent}, "average_time": 40_000, **fields}


def _by_size(process: str, exponent: float, charts: dict[str, str]) -> list[Panel]:
    scenario, full = _study(process, exponent, sizes=_SIZES), {"sizes": _ALL_SIZES, **_LONG}
    return [Panel(chart, scenario, label, full) for chart, label in charts.items()]


def _scaling(process: str, exponent: float) -> list[Panel]:
    return _by_size(process, exponent, {f"scaling-{x}": y for x, y in _QUANTITIES.items()})


def _theories(process: str, exponent: float) -> list[Panel]:
    charts = {
        f"{kind}-threshold-{graph}": labels[graph]
        for graph in _GRAPHS
        for kind, labels in (("theories", _GRAPHS), ("ratios", _RATIOS))
    }
    return _by_size(process, exponent, charts)


def _localisation(process: str, exponent: float) -> list[Panel]:
    labels = {"simple": tr("Y₄, simple graph"), "multigraph": tr("Y₄, multigraph")}
    return _by_size(process, exponent, {f"theories-ipr-{x}": y for x, y in labels.items()})


def _vertices(process: str, exponent: float) -> list[Panel]:
    full = {"network": {"exponent": exponent, "size": 10**7}, **_LONG}
    return [Panel("side-by-side", _study(process, exponent, average_time=100_000), full=full)]


def _structure(curve: object, graph: str, *exponents: float, **fields: object) -> Draft:
    sweep = {"vary": [listed("network.exponent", *exponents)], "plot": [], "overlay": [curve]}
    return _UNSIMULATED | {"network": {"size": 100_000}, "graph": graph, "sweep": sweep, **fields}


def _of_degrees(curve: str, graph: str, *exponents: float, label: str = "") -> Panel:
    return Panel(
        "overlay-1", _structure(curve, graph, *exponents), label, {"network": {"size": 10**6}}
    )


def _spectral(graph: str, *exponents: float) -> Panel:
    curve = {"table": "scaling", "x": "size", "y": "ipr_qmf", "axes": "log_log"}
    scenario = _structure(curve, graph, *exponents, sizes=_ALL_SIZES[:3], replicates=3)
    return Panel("overlay-1", scenario, _GRAPHS[graph], {"sizes": _ALL_SIZES})


_FROM_ONE_SEED = {
    "study": "multigraph",
    "network": {"kind": "lattice", "size": 200**2},
    "rates": [0.39, 0.4, 0.41, 0.42, 0.43],
    "average_time": 3000,
    "growth": True,
    "growth_centre": 0.4122,
}

THESIS = Thesis(
    "Lorenzoni Filho",
    2025,
    "Propagação epidêmica em multigrafos",
    differs=tr(
        "The links open on networks of up to 15,000 vertices, where exponents are rough and one "
        "large hub can move a point. Full size is 10 million vertices, and takes hours or days. "
        "The thesis has one more size, of 30 million."
    ),
    figures=(
        Figure(
            "2.7",
            tr("Power laws of degrees"),
            tr("On log axes each is a straight line, of slope −γ."),
            [_of_degrees("degrees", "multigraph", 2.25, 3, 4)],
        ),
        Figure(
            "2.12",
            tr("Growth from one seed on a square lattice"),
            tr("At the threshold the infected grow as time to the power 0.23."),
            [Panel("growth", _FROM_ONE_SEED, full={"growth_time": 2000, "growth_runs": 20_000})],
            tr("We draw the number infected, which is the density times 40,000."),
        ),
        Figure(
            "3.3",
            tr("The neighbours' mean degree"),
            tr("It is level in the multigraph, and falls for the hubs of the simple graph."),
            [
                _of_degrees("neighbour_degrees", x, 2.4, 2.6, 3, label=_GRAPHS[x])
                for x in reversed(_GRAPHS)
            ],
        ),
        Figure(
            "3.4",
            tr("Parallel edges against degree"),
            tr("Only the hubs have many, and more so as γ falls."),
            [_of_degrees("multiplicity", "multigraph", 2.4, 2.6, 3)],
        ),
        Figure(
            "4.1",
            tr("The contact process against size, γ = 2.6"),
            tr("The threshold levels off just above 1, on both kinds of graph."),
            _scaling("contact", 2.6),
        ),
        Figure(
            "4.2",
            tr("Each vertex in the contact process"),
            tr("The points lie on the diagonal: parallel edges change little."),
            _vertices("contact", 2.6),
            _VERTICES,
        ),
        Figure(
            "4.3",
            tr("Localisation of the contact process, in theory"),
            tr("The theories rise and fall with the simulation."),
            _localisation("contact", 2.6),
        ),
        Figure(
            "4.4",
            tr("The contact process's threshold, in theory"),
            tr("The pair theories come close, while the others give 1."),
            _theories("contact", 2.6),
        ),
        Figure(
            "4.5",
            tr("SIS against size, γ = 3"),
            tr("Both kinds of graph scale alike."),
            _scaling("sis", 3),
            tr("The thesis prints χ's exponent as −0.3. A peak that grows needs +0.3."),
        ),
        Figure(
            "4.6",
            tr("The threshold of SIS in theory, γ = 3"),
            tr("The pair theory pQMF is closer than QMF at every size."),
            _theories("sis", 3),
        ),
        Figure(
            "4.7",
            tr("Each vertex in SIS, γ = 3"),
            tr("The busiest vertices are about as often infected in both graphs."),
            _vertices("sis", 3),
            _VERTICES,
        ),
        Figure(
            "4.8",
            tr("SIS against size, γ = 2.6"),
            tr("The multigraph's threshold is lower, and falls at much the same rate."),
            _scaling("sis", 2.6),
        ),
        Figure(
            "4.9",
            tr("The threshold of SIS in theory, γ = 2.6"),
            tr("QMF and pQMF fall with size as the simulation does."),
            _theories("sis", 2.6),
        ),
        Figure(
            "4.10",
            tr("Each vertex in SIS, γ = 2.6"),
            tr("The largest hubs lie above the diagonal: parallel edges keep them infected."),
            _vertices("sis", 2.6),
            _VERTICES,
        ),
        Figure(
            "4.11",
            tr("SIS against size, γ = 2.4"),
            tr("Now the multigraph's threshold falls faster."),
            _scaling("sis", 2.4),
        ),
        Figure(
            "4.12",
            tr("The threshold of SIS in theory, γ = 2.4"),
            tr("The quenched theories follow the simulation on both kinds of graph."),
            _theories("sis", 2.4),
        ),
        Figure(
            "4.13",
            tr("Localisation of SIS in theory, γ = 2.4"),
            tr("Y₄ stays higher in the multigraph, in theory as in the simulation."),
            _localisation("sis", 2.4),
        ),
        Figure(
            "4.14",
            tr("Localisation of the leading eigenvector"),
            tr("With a small γ, only the simple graph's Y₄ falls with size."),
            [
                _spectral("multigraph", 2.2, 2.4, 2.6, 2.8, 3.2),
                _spectral("simple", 2.4, 2.6, 2.8, 3.2),
            ],
            tr("From γ = 2.5 our cutoff is three times as high, as in the other figures."),
        ),
        Figure(
            "4.15",
            tr("Each vertex in SIS, γ = 2.4"),
            tr("The largest hubs are more active in the multigraph, and the rest less."),
            _vertices("sis", 2.4),
            _VERTICES,
        ),
        Figure(
            "4.16",
            tr("SIRS against size, γ = 2.6"),
            tr("With immunity, the two kinds of graph differ less than in SIS."),
            _scaling("sirs", 2.6),
            _WANING,
        ),
        Figure(
            "4.17",
            tr("SIRS in theory, γ = 2.6"),
            tr("The pair theory is the only one that knows of immunity."),
            [*_theories("sirs", 2.6), *_localisation("sirs", 2.6)],
            _WANING,
        ),
        Figure(
            "4.18",
            tr("Each vertex in SIRS"),
            tr("Immunity brings the hubs back towards the diagonal."),
            _vertices("sirs", 2.6),
            _WANING,
        ),
    ),
)
