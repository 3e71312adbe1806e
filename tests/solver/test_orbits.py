"""The search among colorings that an automorphism maps onto themselves."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import plscol_jax as pj
from bench.common import renumbered
from plscol_jax.solver import roles
from plscol_jax.solver.compiled import CompiledWorker, Flag
from tests.solver.small import colorable, is_legal, random_graph

pytestmark = pytest.mark.usefixtures("native")


def search(graph, k, seed=0, moves=20_000):
    return CompiledWorker("orbits", graph, k, seed).run(2**60, moves, Flag())


def near_words(bits, distance=2):
    """Words of so many bits are adjacent if they differ in at most `distance`."""
    words = range(2**bits)
    pairs = [(a, b) for a, b in combinations(words, 2) if (a ^ b).bit_count() <= distance]
    return renumbered(pj.Graph.from_pairs(pairs, words, "words"), 0)


def test_it_finds_only_legal_colorings_and_claims_no_proof():
    found = impossible = 0
    for seed in range(120):
        random = np.random.default_rng(seed)
        n, k = int(random.integers(8, 25)), int(random.integers(3, 8))
        steps = np.flatnonzero(random.random(n // 2) < 0.4) + 1
        ring = nx.circulant_graph(n, steps.tolist())
        hub = [(n, v) for v in range(n)] * (seed % 2)  # An orbit of one vertex.
        graph = pj.Graph.from_pairs([*ring.edges, *hub], range(n + seed % 2), "ring")
        report, colors = search(graph, k, seed)
        assert not report.exhausted and report.moves <= 20_000
        impossible += n < 13 and not colorable(graph, k)
        if colors is not None:
            found += 1
            assert is_legal(graph, colors, k)
    assert found > 30 and impossible > 3


def test_it_stands_aside_without_automorphisms_or_with_lists():
    assert search(random_graph(0, 40, 0.5), 9)[0].unable
    free = near_words(4)
    assert search(free, 8, moves=10**6)[1] is not None
    assert search(free.with_(allowed={0: (1,)}), 8)[0].unable


def test_it_stands_aside_if_the_vertices_only_look_alike():
    regular = nx.random_regular_graph(6, 60, seed=0)
    graph = pj.Graph.from_pairs(list(regular.edges), range(60), "regular")
    worker = CompiledWorker("orbits", graph, 4, 0)
    for _ in range(2):  # A team may give a copy another slice, if another copy was able.
        report, _ = worker.run(2**60, 20_000, Flag())
        assert report.unable and report.moves == 0


def test_it_beats_plain_tabu_search_on_a_symmetric_graph(monkeypatch):
    monkeypatch.setattr(roles, "OTHERS", ())
    graph, options = near_words(9, 3), {"k": 28, "max_moves": 2_000_000}
    one, other = (pj.color(graph, members="orbits", threads=t, **options) for t in (1, 3))
    assert is_legal(graph, one.colors, 28) and one.colors.tolist() == other.colors.tolist()
    assert pj.color(graph, members="tabu", **options).status == "not_found"
