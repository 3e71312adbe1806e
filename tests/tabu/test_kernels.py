import jax
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plscol_jax.tabu import wide
from plscol_jax.tabu.adjacency import neighbor_counts
from plscol_jax.tabu.kernels import Kernel
from tests.tabu import cases
from tests.tabu.cases import NATIVE, XLA, advance, assert_same, batch, case, graph

needs_native = pytest.mark.skipif(not NATIVE, reason="the native kernel was not built")
storages = pytest.mark.parametrize("dense", [True, False], ids=["dense", "sparse"])


@storages
@pytest.mark.parametrize("partial", [False, True], ids=["tabu", "weighted"])
def test_kernels_follow_the_model_move_for_move(dense, partial):
    models = cases.weighted_cases() if partial else cases.small_cases()
    adjacency, rules, search = batch(models, dense)
    for moves in [1] * 60 + [7, 50]:
        before, search = search, advance(XLA, adjacency, rules, search, moves, partial=partial)
        for kernel in NATIVE:
            assert_same(advance(kernel, adjacency, rules, before, moves, partial=partial), search)
        for i, model in enumerate(models):
            model.advance(moves)
            n = len(model.colors)
            assert search.colors[i, :n].tolist() == model.colors
            assert search.best_colors[i, :n].tolist() == model.best_colors
            assert search.weights[i, :n].tolist() == model.weights
            assert search.status.conflicts[i] == model.objective()
            assert search.status.best_conflicts[i] == model.best
            assert wide.join(search.status.moves[i]) == model.moves
            assert search.status.ended[i] == model.ended


@pytest.mark.parametrize("dense", [True, pytest.param(False, marks=pytest.mark.slow)])
@pytest.mark.parametrize("partial", [False, True], ids=["tabu", "weighted"])
def test_the_loop_for_gpus_equals_the_loop_for_cpus(dense, partial):
    models = cases.weighted_cases() if partial else cases.small_cases()
    start = batch([*models, case(graph(150, 1), 135, partial=partial)], dense)
    moves = np.resize([150, 70, 150, 0, 150, 33, 150], len(models) + 1)
    moves[-1] = 150
    found = advance(Kernel("xla", "gpu"), *start, moves, partial=partial)
    assert_same(found, advance((NATIVE or [XLA])[-1], *start, moves, partial=partial))


@needs_native
def test_the_summaries_of_the_xla_kernel_hold_under_any_tenure():
    start = batch(cases.tenure_cases())
    assert_same(advance(XLA, *start, 3000), advance(NATIVE[0], *start, 3000))


@needs_native
def test_kernels_agree_where_counts_outgrow_a_byte():
    adjacency, rules, start = batch(cases.wide_cases())
    expected = advance(XLA, adjacency, rules, start, 400)
    for kernel in NATIVE:
        assert_same(advance(kernel, adjacency, rules, start, 400), expected)
    sparse, _, _ = batch(cases.wide_cases(), dense=False)
    assert_same(advance(NATIVE[0], sparse, rules, start, 400), expected)


@needs_native
def test_the_tenure_counts_the_vertices_in_conflict_of_a_large_graph():
    """The narrowest vectors count them in 16 bytes, which wrap around beyond 4,096 vertices."""
    large = [case(graph(5500, 0.0017), 4, tenure_scale=600, tenure_by_vertices=1)]
    dense, sparse = (advance(NATIVE[0], *batch(large, each), 6000) for each in (True, False))
    assert dense.status.conflicts > 0
    assert_same(dense, sparse)


@needs_native
@settings(max_examples=25)
@given(
    n=st.integers(2, 190),
    p=st.sampled_from([0.05, 0.3, 0.6, 0.95]),
    k=st.integers(2, 40),
    scale=st.sampled_from([0, 600, 1200, 10_000]),
    seed=st.integers(0, 999),
)
def test_long_searches_agree_and_count_their_conflicts(n, p, k, scale, seed):
    g = graph(n, p, seed)
    models = [case(g, k, seed, tenure_scale=scale), case(graph(192, 1), 2, length=1)]
    adjacency, rules, start = batch(models, colors=40)
    sparse, _, _ = batch(models, dense=False, colors=40)
    expected = advance(NATIVE[0], sparse, rules, start, 3000)
    for kernel in NATIVE:
        assert_same(advance(kernel, adjacency, rules, start, 3000), expected)
    assert expected.status.conflicts[0] == len(g.conflicts(expected.colors[0]))
    assert expected.status.best_conflicts[0] == len(g.conflicts(expected.best_colors[0]))


@pytest.mark.parametrize("kernel", [XLA, *NATIVE[-1:]], ids=lambda kernel: kernel.name)
def test_a_search_ignores_its_batch_padding_chunks_and_threads(kernel):
    models = cases.small_cases()
    whole = advance(kernel, *batch(models), 300, threads=3)
    adjacency, rules, alone = batch(models[6:7], vertices=128, colors=19)
    for moves in (1, 0, 120, 179):
        alone = advance(kernel, adjacency, rules, alone, moves, threads=1)
    assert alone.colors[0, :37].tolist() == whole.colors[6, :37].tolist()
    assert alone.best_colors[0, :37].tolist() == whole.best_colors[6, :37].tolist()
    assert alone.tabu[0, :6, :37].tolist() == whole.tabu[6, :6, :37].tolist()


@storages
def test_the_conflict_table_equals_a_recount(dense):
    models = cases.small_cases()
    adjacency, rules, search = jax.device_put(batch(models, dense))
    count = jax.vmap(lambda graph, colors: neighbor_counts(adjacency, graph, colors, 12))
    table = np.asarray(jax.jit(count)(rules.graph, search.colors))
    for model, counts in zip(models, table, strict=True):
        n = len(model.colors)
        recount = [[len(model.sharing(v, c)) for v in range(n)] for c in range(12)]
        assert counts[:, :n].tolist() == recount
        assert not counts[:, n:].any()


@given(st.integers(0, 2**62), st.integers(0, 2**62) | st.integers(0, 2**33))
@settings(max_examples=30)
def test_wide_counts_add_and_subtract(a, b):
    x, y = wide.split(a), wide.split([b])
    assert wide.join(wide.add(x[None], y)) == a + b
    assert wide.room(x[None], y) == min(max(a - b, 0), wide.CHUNK)
    assert wide.room(wide.split([a + b % 999]), x[None]) == b % 999
