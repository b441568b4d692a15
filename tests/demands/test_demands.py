"""Demand models, and the graphs that they take."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from helpers import SAVED_AS

import emulator as em
from emulator.demands.diagnostics import scale_reduction
from emulator.demands.graphs import neighbours


@pytest.mark.parametrize("zipf", [0, 0.75, 2])
def test_zipf_frequencies(zipf):
    weights = np.arange(1.0, 6) ** -zipf
    counts = np.bincount(em.Zipf(users=10, files=5, zipf=zipf).sample(10_000).ravel())
    assert counts / 100_000 == pytest.approx(weights / weights.sum(), abs=0.006)


@pytest.mark.parametrize(
    ("r", "zipf", "distinct", "correlation"),
    [(0.7, 0, 4.65, 0.17), (0.9, 0, 3.13, 0.32), (0.9, 0.75, 3.11, 0.33)],
)
def test_gibbs_matches_a_separate_simulation(ccemu, r, zipf, distinct, correlation):
    command = f"demands -K 8 -N 1000 --model gibbs --correlation {r} --zipf {zipf} --rounds 20000"
    summary = ccemu(f"{command} --json").json
    assert summary["mean_distinct"] == pytest.approx(distinct, abs=0.05)  # Four deviations.
    assert summary["mean_correlation"] == pytest.approx(correlation, abs=0.02)
    assert summary["max_correlation"] > summary["mean_correlation"]
    assert abs(summary["r_hat"] - 1) <= 0.01


def test_a_user_copies_only_its_neighbours():
    graph = nx.Graph([("a", "b")])
    graph.add_node("alone")
    demands = em.Gibbs(None, 10**6, correlation=1, graph=graph, burn_in=1).sample(50)
    assert len(np.unique(demands[:, :2])) == 1
    assert len(np.unique(demands[:, 2])) == 50


def test_the_burn_in_is_dropped():
    early, late = (em.Gibbs(4, 100, 0.5, burn_in=rounds).sample(200) for rounds in (0, 70))
    assert np.array_equal(early[70:], late[:130])


def test_chains_that_do_not_converge_are_reported(ccemu):
    finished = ccemu("demands -K 3 -N 100 --model gibbs --correlation 1 --json")
    assert finished.json["converged"] is False
    assert "did not converge" in finished.err


def test_scale_reduction():
    apart = np.array([[0, 2, 0, 2], [4, 6, 4, 6]])[:, :, None]
    assert scale_reduction(apart) == pytest.approx((3 / 4 + 8 / (4 / 3)) ** 0.5)


@pytest.mark.parametrize(
    ("family", "edges"),
    [("complete", 15), ("ring", 6), ("path", 5), ("star", 5), ("grid", 7), ("empty", 0)],
)
def test_named_graphs(family, edges):
    assert sum(map(len, neighbours(family, 6, seed=0))) == 2 * edges


@pytest.mark.parametrize("family", ["small-world", "scale-free", "grid", "ring", "star"])
def test_named_graphs_come_in_every_size(family):
    assert [len(neighbours(family, users, seed=0)) for users in range(1, 8)] == [*range(1, 8)]


TRIANGLE_AND_TAIL = [[1, 2], [0, 2], [0, 1, 3], [2]]
GRAPH = nx.MultiDiGraph([("Köln", "Bonn"), ("Bonn", "Ulm"), ("Ulm", "Köln"), ("Ulm", "Bad Ems")])
GRAPH.add_edges_from([("Köln", "Bonn"), ("Ulm", "Ulm")])
GRAPH_FILES = {
    "a.graphml": "\n".join(nx.generate_graphml(GRAPH)) + "\n",
    "a.gml": "\n".join(nx.generate_gml(GRAPH)).replace("multigraph 1", "") + "\n",
    "numbers.txt": "# A comment\n2 3 0.5\n10 3\n1 2\n1 3\n",
    "named.csv": "Our network\nSource;Target\nKöln;Bonn\nBonn;Ulm\nUlm;Köln\nUlm;Bad Ems\n",
    "moved.csv": 'weight,from,to\n1,a,b\n1,b,c\n1,c,a\n1,c,"d, e"\n',
}


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize("name", GRAPH_FILES)
def test_graph_files(tmp_path, name, form):
    (tmp_path / name).write_bytes(SAVED_AS[form](GRAPH_FILES[name]))
    assert neighbours(tmp_path / name, None, seed=0) == TRIANGLE_AND_TAIL


def test_a_graph_gives_the_number_of_users(ccemu, refusal):
    Path("graph.txt").write_text(GRAPH_FILES["numbers.txt"])
    assert ccemu("demands --graph graph.txt --json").json["users"] == 4
    assert "has 4 nodes" in refusal("demands --graph graph.txt -K 5")
    Path("cut.graphml").write_text(GRAPH_FILES["a.graphml"][:-30])
    assert "not valid GraphML" in refusal("demands --graph cut.graphml")
