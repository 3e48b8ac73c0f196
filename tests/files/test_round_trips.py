"""Random labelled graphs, as networkx and pandas write them, come back the same. So do ours."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite, savemat

from enforce_centrality import read_network
from enforce_centrality.files.writing import write_network

WORDS = ["elm", "007", "7", "NA", "1.0", "São", "C#", "木", "x_y", "a&b<c>", "it's", "/shop?q=1"]
PHRASES = ["New York", "a,b", 'say "hi"', "semi;colon"]


def table(graph):
    return nx.to_pandas_edgelist(graph)


def square(graph):
    return nx.to_pandas_adjacency(graph).iloc[:, ::-1]


def gephi(graph, path):
    kind = "Directed" if graph.is_directed() else "Undirected"
    table(graph).rename(columns=str.title).assign(Type=kind).to_csv(path, index=False)


def commented(comments):
    def write(graph, path):
        rows = table(graph).to_csv(sep="\t", header=False, index=False)
        path.write_text(f"{comments[graph.is_directed()]}\n{rows}", encoding="utf-8")

    return write


def nodelink(key):
    return lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges=key)))


def sif(graph, path):
    path.write_text("".join(f"{u}\tpp\t{v}\n" for u, v in graph.edges()), encoding="utf-8")


# The writer, and what the format keeps: Direction, Isolated nodes, Phrases and Weights.
FORMATS = {
    "a.csv": (lambda g, path: table(g).to_csv(path, index=False), "PW"),
    "index.csv.gz": (lambda g, path: table(g).to_csv(path), "PW"),
    "a.tsv.bz2": (lambda g, path: table(g).to_csv(path, sep="\t"), "PW"),
    "a.txt.xz": (lambda g, path: table(g).to_csv(path, sep=" ", index=False), "PW"),
    "comma.csv": (lambda g, path: table(g).to_csv(path, sep=";", decimal=","), "PW"),
    "r.txt": (lambda g, path: table(g).to_csv(path, sep=" ", index_label=False, quoting=1), "PW"),
    "a.xlsx": (lambda g, path: table(g).to_excel(path), "PW"),
    "a.parquet": (lambda g, path: table(g).to_parquet(path), "PW"),
    "records.json": (lambda g, path: table(g).to_json(path, orient="records"), "PW"),
    "square.csv": (lambda g, path: square(g).to_csv(path), "IPW"),
    "square.xlsx": (lambda g, path: square(g).to_excel(path), "IPW"),
    "square.parquet": (lambda g, path: square(g).to_parquet(path), "IPW"),
    "gephi.csv": (gephi, "DPW"),
    "out.konect": (commented(["% sym posweighted", "% asym posweighted"]), "DPW"),
    "snap.txt": (commented(["# Undirected graph: a", "# Directed graph: a"]), "DPW"),
    "a.edgelist": (nx.write_edgelist, "W"),
    "tab.edgelist.gz": (lambda g, path: nx.write_edgelist(g, path, delimiter="\t"), "PW"),
    "weighted.edgelist": (nx.write_weighted_edgelist, "W"),
    "a.graphml": (nx.write_graphml, "DIPW"),
    "a.gexf": (nx.write_gexf, "DIPW"),
    "a.gml.bz2": (nx.write_gml, "DIPW"),
    "a.net": (nx.write_pajek, "DIPW"),
    "links.json": (nodelink("links"), "DIPW"),
    "edges.json": (nodelink("edges"), "DIPW"),
    "a.sif": (sif, "P"),
}


def random_graph(seed, keeps):
    random = np.random.default_rng(seed)
    pool = WORDS + PHRASES * ("P" in keeps)
    labels = random.permutation(pool)[: random.integers(4, len(pool))].tolist()
    is_directed = seed % 2 if "D" in keeps else "W" in keeps
    graph = nx.DiGraph() if is_directed else nx.Graph()
    graph.add_nodes_from(labels * ("I" in keeps))
    for source, target in random.choice(labels[1:], (3 * len(labels), 2)).tolist():
        weight = float(f"{10 ** random.uniform(-7, 7):.2g}") if "W" in keeps else 1.0
        graph.add_edge(source, target, weight=weight)
    return graph


def rewritten(network, matrix, folder):
    folder.mkdir()
    write_network(folder, network, matrix, network.labels)
    return max(folder.iterdir(), key=lambda path: path.name != "network.csv")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", FORMATS)
def test_a_graph_comes_back(tmp_path, arcs, name, seed):
    write, keeps = FORMATS[name]
    graph = random_graph(seed, keeps)
    write(graph, tmp_path / name)
    network = read_network(tmp_path / name)
    assert (set(network.labels), network.directed) == (set(graph), graph.is_directed())
    weights = {(u, v): w for u, v, w in graph.to_directed().edges(data="weight")}
    assert arcs(network) == pytest.approx(weights, rel=1e-15)

    # Some edges go, some come, and in half of the cases the change is symmetric.
    factors = np.random.default_rng(seed).random(network.matrix.shape)
    dense = (network.matrix.toarray() + (factors > 0.9)) * factors * (factors > 0.2)
    dense = dense + dense.T if seed < 2 or "W" not in keeps else dense
    changed = sparse.csr_array(dense if "W" in keeps else 1.0 * (dense > 0))
    again = read_network(rewritten(network, changed, tmp_path / "out"))
    order = again.indices(network.labels)
    assert np.array_equal(again.matrix.toarray()[np.ix_(order, order)], changed.toarray())
    assert again.directed == (network.directed or (changed != changed.T).nnz > 0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.mtx", lambda path, matrix: mmwrite(path, matrix)),
        ("dense.mtx", lambda path, matrix: mmwrite(path, matrix.toarray())),
        ("a.mat", lambda path, matrix: savemat(path, {"A": matrix})),
        ("a.npz", sparse.save_npz),
        ("a.txt", lambda path, matrix: np.savetxt(path, matrix.toarray())),
        ("a.csv", lambda path, matrix: pd.DataFrame(matrix.toarray()).to_csv(path, index=False)),
    ],
)
def test_a_matrix_comes_back(tmp_path, name, write, seed):
    matrix = nx.to_scipy_sparse_array(random_graph(seed, "DIW"))
    write(tmp_path / name, matrix)
    network = read_network(tmp_path / name)
    assert np.array_equal(network.matrix.toarray(), matrix.toarray())
    again = read_network(rewritten(network, matrix / 3, tmp_path / "out"))
    assert np.array_equal(again.matrix.toarray(), (matrix / 3).toarray())


@pytest.mark.parametrize(
    ("name", "write", "read"),
    [
        ("a.graphml", nx.write_graphml, nx.read_graphml),
        ("a.gexf", nx.write_gexf, nx.read_gexf),
        ("a.gml", nx.write_gml, nx.read_gml),
        (
            "a.json",
            nodelink("links"),
            lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="links"),
        ),
    ],
)
def test_networkx_reads_our_copy_with_its_attributes(tmp_path, name, write, read):
    graph = nx.MultiGraph()
    graph.add_node("São <1>", town='a "b" & c', size=3)
    graph.add_edge("São <1>", "b", flow=1.0, road="A1")
    graph.add_edge("São <1>", "b", flow=3.0, road="A2")
    write(graph, tmp_path / name)
    network = read_network(tmp_path / name, weight="flow")
    assert network.graph.nodes["São <1>"]["size"] == 3
    changed = sparse.csr_array([[0, 8.0], [4, 1e-7]])
    copy = read(rewritten(network, changed, tmp_path / "out"))
    assert copy.nodes["São <1>"]["town"] == 'a "b" & c'
    found = {(u, data.get("road"), data["flow"]) for u, _, data in copy.edges(data=True)}
    assert found == {
        *(("São <1>", "A1", 2), ("São <1>", "A2", 6)),
        *(("b", "A1", 1), ("b", "A2", 3), ("b", None, 1e-7)),
    }
