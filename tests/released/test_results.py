"""The results that the second release stored, as pickles and as JSON, open whole."""

import dataclasses
import json
import pickle

import jax
import pytest

import plscol_jax as pj
from plscol_jax.cli.main import main
from plscol_jax.tabu.kernels import Kernel
from tests.released.pins import HERE, RECORDING, SECOND, pinned

FOLDER = HERE / SECOND
READ = [str(FOLDER / "enrollments.csv"), "--groups", "student"]
START = {"Art": 0, "Biology": 0, "Chemistry": 1, "French": 2, "History": 3, "Math": 1, "Music": 2}
HALVES = {exam: 0.5 + i / 4 for i, exam in enumerate(START)}
CALLS = {
    "plain": {},
    "impossible": {"k": 2},
    "conflicts": {"k": 2, "minimize": "conflicts"},
    "uncolored": {"k": 2, "minimize": "uncolored"},
    "capacity": {"capacity": 7},
    "capacities": {"capacity": [9, 9, 6, 6, 6]},
    "fractions": {"capacity": 2.75, "sizes": HALVES},
    "equitable": {"k": 5, "equitable": True},
    "even-sizes": {"k": 5, "equitable": "sizes"},
    "start": {"start": START},
    "separate": {"separate": True},
    "combined": {"k": 3, "minimize": "conflicts", "capacity": 11, "fixed": {"Art": 2}},
}
FLAGS = {
    "plain": [],
    "conflicts": ["-k", "2", "--minimize", "conflicts"],
    "uncolored": ["-k", "2", "--minimize", "uncolored"],
    "capacity": ["--capacity", "7"],
    "equitable": ["-k", "5", "--equitable"],
    "start": ["--start", str(FOLDER / "conflicts.json")],
    "separate": ["--separate"],
}
FIELDS = (
    *("status", "coloring", "classes", "num_colors", "lower_bound", "upper_bound", "sizes"),
    *("loads", "cost", "conflicts", "uncolored", "moved", "clique", "moves", "interrupted"),
)


def exams():
    return pj.read_graph(READ[0], groups="student")


def unpickled(name, make):
    file = FOLDER / f"{name}.pickle"
    if RECORDING and not file.exists():
        file.write_bytes(pickle.dumps(make()))
    return pickle.loads(file.read_bytes())


@pytest.mark.parametrize("name", CALLS)
def test_a_pickled_result_keeps_every_field(name):
    result = unpickled("results", lambda: {n: pj.color(exams(), **CALLS[n]) for n in CALLS})[name]
    found = json.loads(json.dumps({field: getattr(result, field) for field in FIELDS}))
    assert found == pinned(f"{SECOND}/results.json", name, found)
    assert str(result.lower_bound) in result.explain() and result.status in repr(result)
    assert pickle.loads(pickle.dumps(result)).loads == result.loads


def test_pickled_graphs_and_their_results_load():
    def make():
        terms = pj.pauli_graph({"XX": 0.5, "ZZ": 1, "ZI": -2}, "commuting")
        columns = pj.column_graph([[1, 1, 0], [0, 1, 1]])
        edges = pj.color_edges([("a", "b"), ("b", "c"), ("b", "c")])
        return [*pj.color([terms, columns]), edges, pj.color("myciel4", prove=True)]

    results = unpickled("others", make)
    assert [result.num_colors for result in results] == [2, 2, 3, 5]
    assert [pj.color(result.graph).num_colors for result in results] == [2, 2, 3, 5]
    assert all(str(result.lower_bound) in result.explain() for result in results)


def test_a_pickled_state_and_report_load():
    def make():
        folder = HERE.relative_to(HERE.cwd()) / "folders" / "stateful"
        return pj.step(pj.init("queen5_5", 4, seeds=2, patience=50)), pj.report(folder)

    state, results = unpickled("state", make)
    fresh = pj.step(pj.step(pj.init("queen5_5", 4, seeds=2, patience=50)))
    assert (pj.step(state).probabilities == fresh.probabilities).all()
    assert len(results.runs) == 2 and "momentum" in str(results)


@pytest.mark.parametrize(
    "kernel",
    [Kernel("native", "cpu", "avx512"), Kernel("cuda", "gpu", "shared"), Kernel("xla", "tpu")],
    ids=lambda kernel: kernel.name,
)
def test_a_state_pickled_on_other_hardware_goes_on_alike(kernel):
    state = pj.step(pj.init("queen5_5", 4, seeds=2, patience=50))
    loaded = pickle.loads(pickle.dumps(dataclasses.replace(state, _kernel=kernel)))
    assert loaded._kernel.platform in ("cpu", jax.default_backend())
    assert (pj.step(loaded).improved == pj.step(state).improved).all()


@pytest.mark.parametrize("name", FLAGS)
def test_a_json_result_is_verified_and_its_keys_are_still_written(name, tmp_path):
    stored, fresh = FOLDER / f"{name}.json", tmp_path / "fresh.json"
    code = main(["color", *READ, *FLAGS[name], "-o", str(fresh)])
    if RECORDING and not stored.exists():
        stored.write_bytes(fresh.read_bytes())
    codes = [code, main(["verify", READ[0], str(stored), *READ[1:], *FLAGS[name]])]
    assert codes == pinned(f"{SECOND}/exit_codes.json", name, codes)
    assert json.loads(stored.read_bytes()).keys() <= json.loads(fresh.read_bytes()).keys()
    assert main(["color", *READ, "--start", str(stored)]) == 0
