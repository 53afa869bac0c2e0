"""One graph, written by other programs and in other languages than the files in tests/files."""

import bz2
import contextlib
import gzip
import io
import json
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import mmwrite

import epidash
from epidash.errors import InputError
from epidash.inputs.graphs.edges import GraphChoices
from epidash.inputs.graphs.files import read_graph
from epidash.inputs.questions import Question
from epidash.views.wording import say

GRAPH = nx.barabasi_albert_graph(12, 2, seed=3)
PEOPLE = ["Ana", "Bia", "Caio", "Dário", "Érica", "Fábio", "Gil", "Hélio", "Íris", "João"]
PEOPLE += ["Kátia", "Lúcia"]
NAMED = nx.relabel_nodes(GRAPH, dict(enumerate(PEOPLE)))
PAIRS, NAMES = [(a + 1, b + 1) for a, b in GRAPH.edges], list(NAMED.edges)
MATRIX = nx.to_pandas_adjacency(NAMED, dtype=int)
TABLE = pd.DataFrame(NAMES, columns=["Quem", "Com quem"])
TWO_MODES = nx.bipartite.random_graph(7, 5, 0.5, seed=2)
SIDES = [(a + 1, b - 6) for a, b in TWO_MODES.edges]


def lines(form, pairs=PAIRS, top="", encoding="utf-8", end="\n"):
    rows = (form.format(a, b, n=n + 1, t=28820 + 20 * (n // 2)) for n, (a, b) in enumerate(pairs))
    return (top + end.join(rows) + end).encode(encoding)


def written(write, *arguments, **options):
    write(*arguments, file := io.BytesIO(), **options)
    return file.getvalue()


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return file.getvalue()


def workbook(**sheets):
    with pd.ExcelWriter(file := io.BytesIO()) as writer:
        for name, (frame, options) in sheets.items():
            frame.to_excel(writer, sheet_name=name, **options)
    return file.getvalue()


def market(matrix, **options):
    mmwrite(file := io.BytesIO(), matrix, **options)
    return file.getvalue()


def is_like(read, graph):
    return nx.is_isomorphic(nx.MultiGraph(read.edges.tolist()), nx.MultiGraph(graph.edges))


BOTH_WAYS = sorted([*PAIRS, *(pair[::-1] for pair in PAIRS)])
NUMBERED = pd.DataFrame(MATRIX.to_numpy())
R_ROWS = "".join(
    f'"{n + 1}" {" ".join(map(str, row))}\n' for n, row in enumerate(MATRIX.to_numpy())
)
NEIGHBOURS = "".join(f"{a + 1} {' '.join(str(b + 1) for b in GRAPH[a] if b > a)}\n" for a in GRAPH)
SAVED = {
    "NumPy's floats": written(lambda file: np.savetxt(file, MATRIX)),
    "MATLAB's columns": "\r\n".join(
        MATRIX.to_string(header=False, index=False).split("\n")
    ).encode(),
    "matrix under its size": b"12\n" + NUMBERED.to_csv(index=False, header=False, sep=" ").encode(),
    "matrix with numbered columns": NUMBERED.to_csv(index=False).encode(),
    "matrix numbered on both sides": NUMBERED.to_csv(sep="\t").encode("utf-16"),
    "matrix with names above": MATRIX.to_csv(index=False, sep=";").encode("cp1252"),
    "matrix with names beside": MATRIX.to_csv(header=False).encode(),
    "matrix in another order": MATRIX[PEOPLE[::-1]].rename_axis("Nome").to_csv().encode(),
    "matrix from R's write.table": (
        " ".join(f'"V{n + 1}"' for n in GRAPH) + "\n" + R_ROWS
    ).encode(),
    "matrix with its columns moved": NUMBERED.add_prefix("V")
    .iloc[:, ::-1]
    .to_csv(index=False)
    .encode(),
    "matrix with a mistyped label": MATRIX.rename(index={"Gil": "Gill"}).to_csv().encode(),
    "a sheet's one column": lines('"{} {}"'),
    "matrix of crosses": MATRIX.map({0: "", 1: "x"}.get).to_csv(sep=";").encode("utf-8-sig"),
    "matrix of truths": MATRIX.astype(bool).to_csv().encode(),
    "matrix of fractions": (MATRIX / 4).to_csv(sep=";", decimal=",").encode(),
    "upper triangle": MATRIX.where(np.triu(np.ones((12, 12), bool))).to_csv().encode(),
    "matrix under a title": b"Contatos na escola\n\n" + MATRIX.to_csv().encode(),
    "crosstab with margins": pd.crosstab(*TABLE.T.to_numpy(), margins=True).to_csv().encode(),
    "matrix in a workbook": workbook(Rede=(MATRIX, {"startrow": 2, "startcol": 1})),
    "workbook with a sheet of people": workbook(
        Pessoas=(pd.DataFrame({"Nome": PEOPLE, "Idade": range(12)}), {}),
        Contatos=(TABLE.set_axis(["De", "Para"], axis=1), {"startrow": 3}),
    ),
    "workbook with unknown headings": workbook(Rede=(TABLE, {"index": False, "startcol": 2})),
    "Parquet": TABLE.to_parquet(),
    "JSON records": TABLE.set_axis(["from", "to"], axis=1).to_json(orient="records").encode(),
    "tracers' header": lines("{};{}", NAMES, "caso_índice;contato\r\n", "cp1252", "\r\n"),
    "German header": lines("{}\t{}", NAMES, "Indexfall\tKontaktperson\n", "utf-16"),
    "Finnish header": lines("{},{}", NAMES, "tartuttaja,tartunnan saaja\n"),
    "twin headings": lines("{n},{},{}", PAIRS, "registro,pessoa_1,pessoa_2\n"),
    "title and footnote": lines("{};{}", NAMES, "Rede\n\nA;B\n") + b"\nFonte: a escola\n",
    "date first": lines("2024-03-{n:02};{};{}", NAMES, "Quando;Doente;Visitante\n"),
    "record number first": lines("R-{n},{},{}"),
    "sensor times first": lines("{t} {} {} 3A 3B"),
    "times last": lines("{} {} {t}"),
    "weights with decimal commas": lines("{} {} 0,{n}"),
    "relation between": lines("{} knows {}", NAMES),
    "R's row numbers": lines('"{n}" "{}" "{}"', NAMES, '"V1" "V2"\n'),
    "pandas' numbers": pd.DataFrame(PAIRS).to_csv().encode(),
    "arrows": lines("{} Lima -> {} Lima", NAMES),
    "Markdown": lines("| {} | {} |", NAMES, "| de | para |\n|---|---|\n"),
    "fenced with tildes": b"~~~text\n" + lines("{} {}", NAMES) + b"~~~\n",
    "case numbers": lines("#{},#{}", top="# Traced in March\n"),
    "tuples": written(
        nx.write_edgelist, nx.relabel_nodes(GRAPH, lambda x: divmod(x, 4)), data=False
    ),
    "tuples and commas": written(
        nx.write_edgelist, nx.relabel_nodes(GRAPH, lambda x: (x, "a")), delimiter=","
    ),
    "sizes first": lines("{},{}", GRAPH.edges, "12,20\r\n", end="\r\n"),
    "sizes on two lines": lines("{} {}", top="12\n20\n"),
    "sizes above weights": lines("{} {} 7", top="12 20\n"),
    "sizes above names": lines("{} {}", NAMES, "12 20\n"),
    "sizes of a matrix": lines("{} {}", top="% no banner\n12 12 20\n"),
    "DIMACS": lines("e {} {}", top="c a remark\np edge 12 20\n"),
    "both ends, named": lines("{};{}", [*NAMES, *(x[::-1] for x in NAMES)], "origem;destino\n"),
    "both ends, sized": lines("{} {}", BOTH_WAYS, "12 20\n"),
    "NetworkX's adjacency list": written(nx.write_adjlist, NAMED),
    "neighbours after a colon": "".join(f"{a}: {', '.join(NAMED[a])}\n" for a in NAMED).encode(),
    "zip with a readme": zipped(README_txt=b"A B\nB C\n", net_edges=lines("{},{}")),
    "zip with labels": zipped(net_edges=lines("{} {}"), net_labels=b"1 7\n2 7\n"),
    "a chat's answer": b"Here it is:\n\n```\n" + lines("{} {}") + b"```\nAnything else?\n",
    "Python's list": str(NAMES).encode(),
    "a pair on each line": lines("({}, {})"),
    "records from 1": lines("{n},{},{},home", top="ID,Case,Contact,Setting\n"),
    "matrix of X0 from R": NUMBERED.add_prefix("X").set_axis(range(1, 13)).to_csv().encode(),
    "bzip2": bz2.compress(lines("{} {}")),
    "gzipped GraphML": gzip.compress(written(nx.write_graphml, NAMED)),
    "GML from NetworkX": written(nx.write_gml, NAMED),
    "GML from igraph": (
        'Creator "igraph [graph]"\nVersion 1\ngraph\n[\n  directed 0\n'
        + "".join(f'  node\n  [\n    id {n}\n    label "José\n Lima"\n  ]\n' for n in GRAPH)
        + "".join(f"  edge [ source {a} target {b} value 2.5 ]\n" for a, b in GRAPH.edges)
        + "]\n"
    ).encode("cp1252"),
    "GEXF, directed": written(nx.write_gexf, NAMED.to_directed()),
    "GEXF 1.3": written(nx.write_gexf, NAMED).replace(b"www.gexf.net/1.2draft", b"gexf.net/1.3"),
    "Pajek from NetworkX": written(nx.write_pajek, NAMED),
    "Pajek with no labels": lines("{} {}", BOTH_WAYS, "% igraph\r\n*Vertices 12\r\n*Arcs\r\n"),
    "Pajek with namesakes": lines(
        "{} {}",
        top="*Network n\n*vertices 12\n" + '1 "Zé"\n2 "Zé"\n' + "*Arcs\n*Edges\n",
        encoding="cp1252",
    ),
    "Pajek's lists": f"*Vertices 12\n*Edgeslist\n{NEIGHBOURS}".encode(),
    "Pajek's matrix": b"*Vertices 12\n*Matrix\n"
    + NUMBERED.to_csv(index=False, header=False, sep=" ").encode(),
    "Matrix Market, general": market(nx.to_scipy_sparse_array(GRAPH) * 0.5, symmetry="general"),
    "Matrix Market, dense": market(MATRIX.to_numpy()),
    "Matrix Market, zipped": zipped(
        readme_html=b"<html>Cite us</html>",
        net_mtx=lines(
            "{1} {0}", top="%MatrixMarket matrix coordinate pattern symmetric \n12 12 20\n"
        ),
    ),
    "node-link JSON": json.dumps(nx.node_link_data(NAMED, edges="links")).encode(),
    "Cytoscape's JSON": json.dumps(nx.cytoscape_data(NAMED)).encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_layout_gives_the_same_graph(form):
    read = read_graph(SAVED[form], "graph")
    assert is_like(read, GRAPH), say(read.notes)
    assert all(say(read.notes))


@pytest.mark.parametrize(
    "content",
    [
        lines("{}\t{}\t1\t{t}", SIDES, "% bip positive\n% 18 7 5\n"),
        market(nx.bipartite.biadjacency_matrix(TWO_MODES, range(7))),
        lines("{} {}", [(a + 1, b + 1) for a, b in TWO_MODES.edges], "*Vertices 12 7\n*Edges\n"),
        pd.crosstab([f"p{a}" for a, _ in SIDES], pd.Series([f"e{b}" for _, b in SIDES]).values)
        .to_csv()
        .encode(),
    ],
)
def test_two_kinds_of_vertex_are_kept_apart(content):
    assert is_like(read_graph(content, "graph"), TWO_MODES)


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_gexf, nx.write_pajek, nx.write_graphml])
def test_parallel_edges_survive_every_format(write):
    graph = nx.MultiGraph([*NAMES, *NAMES[:3]])
    content = written(write, graph).replace(b"multigraph 1", b"")
    assert len(read_graph(content, "graph").edges) == 23


DOUBTS = {
    "spellings": (lines("{};{}", NAMES).replace("João".encode(), b"JOAO", 1), "merge", GRAPH),
    "hash_lines": (b"#" + lines("{} {}"), "comments", nx.Graph(PAIRS[1:])),
    "missing_ends": (b"NA,Ana\n" + lines("{},{}", NAMES) + b"Gil,\n", "skip", GRAPH),
    "first_line": (b"Rui,Eva\n" + lines("{},{}", NAMES), "edge", nx.Graph([*PAIRS, (0, 99)])),
    "source_column": (lines("{n} {} {}"), "2", None),
    "modes": (lines("{},{}", SIDES, "user,movie\n"), "two", TWO_MODES),
    "layout": (NEIGHBOURS.encode(), "adjacency_list", GRAPH),
    "matrix_entries": ((2 * MATRIX).to_csv().encode(), "counts", nx.MultiGraph(2 * PAIRS)),
    "sheet": (zipped(a_txt=lines("{} {}"), b_txt=b"1 2\n"), "a.txt", GRAPH),
}


@pytest.mark.parametrize("field", DOUBTS)
def test_a_doubt_is_a_question_that_one_field_answers(field):
    content, value, graph = DOUBTS[field]
    with pytest.raises(Question, match=f'"{field}"') as asked:
        read_graph(content, "graph")
    assert (field, value) in [answer[:2] for answer in asked.value.answers]
    answers = {field: value} if graph else {field: value, "target_column": "3"}
    read = read_graph(content, "graph", GraphChoices(**answers))
    assert len(read.edges) == (graph or GRAPH).number_of_edges()
    assert nx.is_isomorphic(nx.Graph(read.edges.tolist()), nx.Graph((graph or GRAPH).edges()))


@pytest.mark.parametrize("separator", " \t;")
def test_a_long_list_of_numbers_reads_as_its_start_does(separator):
    pairs = np.array(nx.barabasi_albert_graph(700, 2, seed=1).edges)
    content = lines(f"{{}}{separator}{{}}", pairs * 3, "# A comment\n")
    assert read_graph(content, "graph").edges.tolist() == pairs.tolist()
    with pytest.raises(InputError, match="line 1398, column 2: no vertex"):
        read_graph(content + b"7\n", "graph")


def test_format_1_keeps_every_line_and_is_never_stopped_by_a_doubt(tmp_path):
    (tmp_path / "doubled").write_bytes(lines("{} {}", BOTH_WAYS))
    (tmp_path / "spelled").write_bytes(DOUBTS["spellings"][0])

    def network(file, **version):
        return epidash.load(
            {"study": "multigraph", "network": {"edges": tmp_path / file}, **version}
        )

    old = network("doubled", version=1)
    assert (network("doubled").network.edge_estimate(), old.network.edge_estimate()) == (20, 40)
    assert epidash.load(old.as_draft()).network.edge_estimate() == 40
    spelled = network("spelled", version=1).network
    assert spelled.size == 13 and "“spellings”" in say(spelled.notes()[0])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"*Vertices 3000000000\n*Edges\n1 2\n", "limit of 10,000,000 vertices"),
        (b"*Vertices 3\n*Edges\n1 2\n2 4\n", "line 4: “4” is no vertex"),
        (b"%%MatrixMarket matrix coordinate pattern general\n9 9 900000000\n1 2\n", "limit of"),
        (SAVED["Matrix Market, general"][:-30], "not a whole Matrix Market file"),
        (SAVED["GML from NetworkX"][:-30], "not GML that can be read"),
        (SAVED["GEXF 1.3"].replace(b'target="Gil"', b'target="Rui"'), "an edge to “Rui”"),
        (SAVED["NumPy's floats"][:1500], "5 rows and 12 columns.*cut short"),
        (MATRIX[:7].to_csv().encode(), "7 rows and 12 columns.*cut short"),
        (MATRIX.to_csv().replace("\nGil,", "\nGil,o").encode(), "line 8, column 2: “o"),
        (lines("{} {}", PAIRS[:-1], "12 20\n"), "though 19 edges follow"),
        (gzip.compress(lines("{} {}"))[:-12], "cut short"),
        (gzip.compress(b"1 2\n" * 2**20) * 25, "limit of 20,000,000 edges"),
    ],
    ids=range(12),
)
def test_a_broken_or_huge_file_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=f"^graph.*{message}"):
        read_graph(content, "graph")


WRITERS = {
    "GML": lambda graph: written(nx.write_gml, graph),
    "GEXF": lambda graph: written(nx.write_gexf, graph),
    "Pajek": lambda graph: written(nx.write_pajek, graph),
    "Matrix Market": lambda graph: market(nx.to_scipy_sparse_array(graph)),
    "bare matrix": lambda graph: written(lambda file: np.savetxt(file, nx.to_numpy_array(graph))),
    "labelled matrix": lambda graph: nx.to_pandas_adjacency(graph).to_csv(sep=";").encode(),
    "both ends": lambda graph: lines("{}\t{}", graph.to_directed().edges, "from\tto\n"),
}


@settings(max_examples=60)
@given(st.sampled_from(sorted(WRITERS)), st.integers(3, 14), st.integers(0, 1000))
def test_any_written_graph_comes_back(form, size, seed):
    graph = nx.compose(nx.gnp_random_graph(size, 0.3, seed), nx.path_graph(size))
    assert is_like(read_graph(WRITERS[form](graph), "graph"), graph)


@settings(max_examples=150)
@given(st.sampled_from(sorted(SAVED)), st.floats(0, 1), st.integers(0, 30), st.binary(max_size=3))
def test_a_cut_or_garbled_file_gives_a_graph_or_a_message(form, share, lost, noise):
    content = SAVED[form]
    at = int(share * len(content))
    for damaged in (content[:at], content[:at] + noise + content[at + lost :]):
        with contextlib.suppress(InputError):
            read = read_graph(damaged, "graph")
            assert set(read.edges.ravel()) == set(range(read.edges.max() + 1))
            assert all(say(read.notes))


def test_weights_do_not_stand_in_for_an_end_whose_column_is_empty():
    with pytest.raises(InputError, match="line 2, column 2: no vertex"):
        read_graph(b"from,to,weight\nAna,,2\nBia,,1\n", "graph")
