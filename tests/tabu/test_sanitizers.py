"""The native twin's engines under the sanitizers, on the portable path, and on ARM."""

import platform

import pytest

from plscol_jax.tabu.twins import PATHS
from tests.tabu import cases
from tests.tabu.building import (
    CPP,
    FASTEST,
    HARNESS,
    SANITIZERS,
    assert_agrees,
    compile_with,
    needs,
)
from tests.tabu.cases import NATIVE, batch, case, graph

pytestmark = [pytest.mark.slow, needs("g++")]

BITS = ["-mbmi", "-mbmi2", "-mpopcnt"]
X86 = {"avx2": ["-mavx2", *BITS], "avx512": ["-mavx512f", "-mavx512bw", "-mavx512vl", *BITS]}
PER_PATH = [CPP / "kernels" / name for name in ("dense.cc", "weighted.cc")]
ONCE = [
    *sorted(set(CPP.glob("kernels/*.cc")) - {*PER_PATH, CPP / "kernels" / "ffi.cc"}),
    *(HARNESS / name for name in ("main.cc", "native.cc")),
]


def build(folder, flags, wider=(), compiler="g++"):
    """The harness, with the 128-bit path and the `wider` ones."""
    objects = []
    for path in wider:
        for source in PER_PATH:
            objects.append(folder / f"{source.stem}_{path}.o")
            options = [*flags, *X86[path], f"-DPLSCOL_PATH={path}"]
            compile_with(compiler, *options, "-c", source, "-o", objects[-1])
    options = [*flags, "-DPLSCOL_PATH=128", *(["-DPLSCOL_X86_PATHS"] if wider else [])]
    compile_with(compiler, *options, *ONCE, *PER_PATH, *objects, "-o", folder / "harness")
    return folder / "harness"


def assert_engines_agree(program, paths=("128",)):
    large = graph(700, 0.02)
    batches = [
        (cases.small_cases(), False),
        (cases.wide_cases(), False),
        ([case(large, 3), case(large, 4, seed=1, tenure_scale=20_000)], False),
        ([*cases.weighted_cases(), case(graph(301, 0.97), 70, partial=True)], True),
    ]
    for models, partial in batches:
        for dense in (True, False):
            start = batch(models, dense)
            for path in paths if dense or partial else paths[:1]:
                options = {"variant": PATHS.index(path), "threads": 3, "reference": FASTEST}
                assert_agrees(program, start, [1, 99, 900], partial, **options)


def test_every_engine_keeps_to_its_memory(tmp_path):
    is_x86 = platform.machine() == "x86_64"
    program = build(tmp_path, SANITIZERS["memory"] + ["-msse4.2"] * is_x86, X86 if is_x86 else ())
    assert_engines_agree([program], [kernel.path for kernel in NATIVE] or ["128"])


def test_the_threads_have_no_race(tmp_path):
    """They share the work in the same way on every path."""
    assert_engines_agree([build(tmp_path, SANITIZERS["thread"])])


def test_the_portable_path_is_clean(tmp_path):
    assert_engines_agree([build(tmp_path, [*SANITIZERS["memory"], "-DPLSCOL_PORTABLE"])])


@needs("aarch64-linux-gnu-g++", "qemu-aarch64")
def test_the_engines_agree_on_arm(tmp_path):
    program = build(tmp_path, ["-O3", "-static"], compiler="aarch64-linux-gnu-g++")
    assert_engines_agree(["qemu-aarch64", program])
