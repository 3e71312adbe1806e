"""Graphs that full cliques cover get the colors of their bound."""

import networkx as nx
import numpy as np
import pytest

import plscol_jax as pj
from bench.bounds import stencil
from bench.common import renumbered
from plscol_jax.solver.compiled import CompiledWorker, Flag
from tests.solver.small import colorable, is_legal, random_graph

pytestmark = pytest.mark.usefixtures("native")


@pytest.mark.parametrize("k", [None, 7])
def test_a_stencil_gets_its_seven_colors_without_a_time_limit(k):
    graph = pj.column_graph(stencil(24, 7))
    assert pj.color(graph, max_moves=0).num_colors > 8
    result = pj.color(graph, k)
    assert (result.num_colors, result.status) == (7, "optimal")


def test_a_sudoku_keeps_its_givens():
    sudoku = nx.sudoku_graph(4)
    solved = {v: (v // 16 * 4 + v // 64 + v) % 16 for v in sudoku}
    lists = {v: (solved[v],) for v in range(0, 256, 3)}
    graph = pj.Graph.from_pairs(list(sudoku.edges), range(256), "sudoku", lists)
    colors = CompiledWorker("tight", graph, 16, 0).run(10**9, 0, Flag())[1]
    assert is_legal(graph, colors) and all(colors[v] == solved[v] for v in lists)


def test_it_finds_only_legal_colorings_and_claims_no_proof():
    found = 0
    for seed in range(200):
        graph = random_graph(seed, 9, 0.55, lists=seed % 3 == 0)
        report, colors = CompiledWorker("tight", graph, 4, seed).run(10**5, 0, Flag())
        assert not report.exhausted
        if colors is not None:
            found += 1
            assert is_legal(graph, colors) and colors.max() < 4 and colorable(graph, 4)
    assert found > 10


@pytest.mark.parametrize("side", [12, 13])  # Without and with a class that is its own image.
def test_a_queen_graph_gets_its_bound_by_symmetry(side):
    graph = renumbered(pj.read_graph(f"queen{side}_{side}"), 0)
    result = pj.color(graph, max_moves=2_000_000)
    assert (result.num_colors, result.status) == (side, "optimal")
    assert pj.color(graph, max_moves=500_000, members="tabu+tight").num_colors > side


def symmetric_search(graph, k, seed=0):
    return CompiledWorker("symmetric", graph, k, seed).run(5 * 10**6, 0, Flag())


def test_symmetric_colorings_are_legal_and_claim_no_proof():
    found = 0
    for seed in range(60):
        random = np.random.default_rng(seed)
        n = int(random.integers(8, 19))
        steps = np.flatnonzero(random.random(n // 2) < 0.6) + 1
        circulant = nx.circulant_graph(n, steps.tolist())
        graph = pj.Graph.from_pairs(list(circulant.edges), range(n), "circulant")
        k = max(map(len, nx.find_cliques(circulant)))
        report, colors = symmetric_search(graph, k, seed)
        assert not report.exhausted
        if colors is not None:
            found += 1
            assert is_legal(graph, colors) and set(colors) == set(range(k))
    assert found > 10


def test_the_symmetric_search_stands_aside_without_automorphisms_or_with_lists():
    assert symmetric_search(random_graph(0, 40, 0.5), 7)[0].unable
    edges = list(nx.sudoku_graph(2).edges)
    assert symmetric_search(pj.Graph.from_pairs(edges, range(16), "free"), 4)[1] is not None
    assert symmetric_search(pj.Graph.from_pairs(edges, range(16), "one", {0: (1,)}), 4)[0].unable
