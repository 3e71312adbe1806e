"""Chooses among the kernels, which all give the same results."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from plscol_jax.arguments import KERNELS, check_choice
from plscol_jax.errors import InputError, notify
from plscol_jax.libraries import MissingLibraryError
from plscol_jax.tabu import loop, selfcheck, step, summaries, twins, weighted
from plscol_jax.tabu.adjacency import Adjacency
from plscol_jax.tabu.state import Rules, Search

_TOOLS = {
    "native": "a C++ compiler (GCC or Clang)",
    "cuda": "nvcc on PATH, or PLSCOL_NVCC=pypi in the environment so that pip fetches it",
}
_NO_GPU = (
    "the cuda kernel needs an NVIDIA GPU, and JAX finds none: use the kernel auto, or on a machine "
    'with such a GPU install JAX\'s CUDA build (pip install "jax[cuda13]")'
)


# Moves a second of one search on a graph of the self-check's size. The first is measured on a
# server's core, and the second is an estimate for one block of threads on a GPU.
_CORE_SPEED, _BLOCK_SPEED = 5e6, 1e6


class Workload(NamedTuple):
    """What "auto" must know about a job in order to choose a kernel for it."""

    searches: int = 1  # How many can run at once.
    threads: int = 1  # Those that the native kernel may use.
    devices: int = 1


@dataclass(frozen=True)
class Kernel:
    """One implementation of the searches, on one platform. It is a static argument of `jit`."""

    name: str  # "xla", "native" or "cuda".
    platform: str  # Where the state must live: "cpu", "gpu"...
    path: str = ""  # The native kernel's instruction set, or the cuda kernel's best placement.

    @property
    def on_accelerator(self) -> bool:
        """Whether it runs on a device that works beside the host's cores."""
        return self.platform != "cpu"

    def advance(
        self,
        adjacency: Adjacency,
        rules: Rules,
        search: Search,
        moves: Array,
        threads: Array | int = 1,
        partial: bool = False,
    ) -> Search:
        """Make up to `moves` (B,) moves of the tabu search, or of the weighted `partial` search."""
        return self.timed_advance(adjacency, rules, search, moves, threads, partial)[0]

    def timed_advance(
        self,
        adjacency: Adjacency,
        rules: Rules,
        search: Search,
        moves: Array,
        threads: Array | int,
        partial: bool,
    ) -> tuple[Search, Array]:
        """`advance`, and (B, 2) the seconds of each search and of the whole call.

        Only the native kernel measures them, and the others give 0. The tabu tables may have
        several axes in place of B, since XLA would copy them to merge those.
        """
        if self.name != "xla":
            batch = (adjacency, rules, search, moves)
            return twins.advance(self.name, self.path, *batch, threads, partial)
        repeat = loop.in_lockstep if self.on_accelerator else loop.in_turn
        tabu = step.TABU if self.on_accelerator else summaries.TABU
        shape = search.tabu.shape
        flat = search.replace(tabu=search.tabu.reshape(len(moves), *shape[-2:]))
        flat = repeat(weighted.WEIGHTED if partial else tabu, adjacency, rules, flat, moves)
        return flat.replace(tabu=flat.tabu.reshape(shape)), jnp.zeros((len(moves), 2), jnp.float32)


class UnavailableError(InputError):
    """A kernel cannot be used here. The message says why, and what to do."""


def has_nvidia_gpu() -> bool:
    """Whether JAX has a CUDA device."""
    try:
        return bool(jax.local_devices(backend="cuda"))
    except RuntimeError:
        return False


def _has_cpu() -> bool:
    return "cpu" in (jax.config.values["jax_platforms"] or "cpu")


def find_kernel(name: str) -> Kernel:
    """The kernel of that name, unchecked. Raises `UnavailableError` if it isn't here."""
    if name == "xla":
        return Kernel("xla", jax.default_backend())
    if name == "cuda" and not has_nvidia_gpu():
        raise UnavailableError(_NO_GPU)
    try:
        twins.library(name)
    except MissingLibraryError as error:
        kind = "GPU" if name == "cuda" else "CPU"
        raise UnavailableError(
            f"the fast {kind} kernel ({name}) is missing, as {error}: with {_TOOLS[name]}, "
            f"{error.remedy}"
        ) from error
    if name == "cuda":
        return Kernel("cuda", "gpu", twins.PLACEMENTS[-1])
    if not _has_cpu():
        raise UnavailableError("the native kernel needs JAX's CPU: add cpu to JAX_PLATFORMS")
    return Kernel("native", "cpu", twins.native_path())


def _checked(name: str) -> Kernel:
    kernel = find_kernel(name)
    verdict = selfcheck.verdict(kernel)
    if verdict.fault:
        raise UnavailableError(
            f"the {name} kernel failed its self-check on this {kernel.platform.upper()} "
            f"({verdict.fault}): `plscol doctor` checks it again"
        )
    return kernel


def automatic_kernel(workload: Workload) -> tuple[Kernel, str]:
    """The fastest kernel for the workload that works here, and why a faster one does not, if so.

    The GPU is left untouched unless it could win. The XLA kernel is the last resort.
    """
    cpu_speed = _CORE_SPEED * min(workload.searches, workload.threads)
    if workload.devices > 1 and jax.default_backend() != "cpu":  # The native kernel has just one.
        names = ["cuda"] if has_nvidia_gpu() else []
    elif not has_nvidia_gpu():
        names = ["native"]
    elif _BLOCK_SPEED * workload.searches > cpu_speed:
        names = ["cuda", "native"]
    else:
        names = ["native", "cuda"]
    kernel, obstacles = None, []
    for name in names:
        try:
            kernel = _checked(name)
        except UnavailableError as error:
            obstacles.append(str(error))
            continue
        if name == "native" or selfcheck.verdict(kernel).speed > cpu_speed:
            break
    if kernel:
        return kernel, "; ".join(obstacles)
    # On a GPU the XLA kernel needs some 25 launches for each move, which a CPU's loop beats.
    on_cpu = has_nvidia_gpu() and workload.devices == 1 and _has_cpu()
    return Kernel("xla", "cpu") if on_cpu else find_kernel("xla"), "; ".join(obstacles)


def choose_kernel(name: str, workload: Workload = Workload()) -> Kernel:  # noqa: B008
    """The kernel of that name. If "auto" must do without a faster one, it says so once."""
    check_choice(name, "kernel", KERNELS)
    if name == "cuda":  # A launch that fails should do so here, with a message.
        return _checked(name)
    if name != "auto":
        return find_kernel(name)
    kernel, obstacle = automatic_kernel(workload)
    if obstacle:
        _mention_slower(kernel, obstacle)
    return kernel


def kernel_like(stored: Kernel) -> Kernel:
    """This machine's kernel for a search that began with `stored`, perhaps on another machine."""
    if stored == Kernel("xla", "cpu") and _has_cpu():
        return stored  # `find_kernel` would move it to a GPU, where it is slower.
    try:
        return find_kernel(stored.name)
    except UnavailableError:
        return choose_kernel("auto")


def kernels_by_device(name: str) -> tuple[Kernel, ...]:
    """For a function that runs where its inputs are: the CPU's kernel, then any accelerator's.

    A name other than "auto" and "xla" gives just that kernel.
    """
    if name not in ("auto", "xla"):
        return (choose_kernel(name),)
    twins_here = {"cpu": "native"} if _has_cpu() else {}
    if (platform := jax.default_backend()) != "cpu":
        twins_here[platform] = "cuda" if has_nvidia_gpu() else ""
    kernels = []
    for platform, twin in twins_here.items():
        kernel = Kernel("xla", platform)
        try:
            kernel = _checked(twin) if twin and name == "auto" else kernel
        except UnavailableError as error:
            _mention_slower(kernel, str(error))
        kernels.append(kernel)
    return tuple(kernels)


@functools.cache  # So that it is said once.
def _mention_slower(kernel: Kernel, obstacle: str) -> None:
    called = "XLA" if kernel.name == "xla" else kernel.name
    notify(f"using the {called} kernel, which searches alike but more slowly; {obstacle}")
