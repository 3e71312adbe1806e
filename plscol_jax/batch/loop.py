"""`init` and `step`: whole generations on pytrees, for people who write their own loop."""

import dataclasses
import functools
from collections.abc import Iterable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from plscol_jax.batch import capacity, generation, layout
from plscol_jax.batch.arrays import Batch, Progress, Setup
from plscol_jax.batch.generation import Generation, Step
from plscol_jax.batch.jobs import Hardware
from plscol_jax.batch.request import make_jobs, start_array
from plscol_jax.errors import InputError
from plscol_jax.forks import refuse_forked_jax
from plscol_jax.graphs.objects import has_edge_index, is_batch
from plscol_jax.methods.catalog import get_method
from plscol_jax.methods.method import FAULT, Method
from plscol_jax.methods.plscol import Learn, Plscol, Select
from plscol_jax.methods.rules import STATE, LocalSearch, Match, RuleMethod
from plscol_jax.tabu import wide
from plscol_jax.tabu.adjacency import Adjacency, stack
from plscol_jax.tabu.kernels import Kernel, kernel_like
from plscol_jax.tabu.state import UNCOLORED
from plscol_jax.tabu.tree import where_runs

_GIVEN_TO_STEP = "given to step"  # What messages call a rule that has no name.
_STATIC = {"static": True}


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True, repr=False)
class State:
    """B runs between two generations, as a pytree. Read it through its properties.

    n and k are the largest in the batch. The fields themselves are private.

    The state of a minibatch, which is a (B, n, n) array or a list of objects with `edge_index`,
    fits the same compiled code as those of similar size. So inside `jit` its properties keep their
    padding: more vertices and colors, and more runs, which are finished and have no conflicts.
    """

    _adjacency: Adjacency
    _setup: Setup
    _progress: Progress
    _threads: Array
    _method: Method = dataclasses.field(metadata=_STATIC)
    _kernel: Kernel = dataclasses.field(metadata=_STATIC)
    _size: tuple[int, int] | None = dataclasses.field(metadata=_STATIC)  # None in a minibatch.

    @property
    def colors(self) -> Array:
        """(B, n) Each run's best coloring. The weighted search marks uncolored vertices -1."""
        return self._cut(self._progress.best_colors)

    @property
    def conflicts(self) -> Array:
        """(B,) The conflicts of `colors`. Before the first step, the largest int32."""
        return self._cut(self._progress.best_conflicts)

    @property
    def solved(self) -> Array:
        """(B,) Whether the run has found a legal coloring."""
        return self.conflicts == 0

    @property
    def finished(self) -> Array:
        """(B,) Whether the run is solved or out of moves. `step` leaves such a run alone."""
        return self._cut(_finished(self._setup, self._progress))

    @property
    def moves(self) -> Any:
        """(B,) Moves so far, as NumPy's int64. It cannot be read inside `jit`."""
        return self._cut(wide.join(self._progress.spent))

    @property
    def generations(self) -> Array:
        """(B,) Generations so far."""
        return self._cut(wide.room(self._progress.generation, 0 * self._progress.generation))

    @property
    def probabilities(self) -> Array:
        """(B, n, k) The matrix P, in the methods that learn one."""
        return self._remembered("probabilities")

    @property
    def start(self) -> Array:
        """(B, n) The last generation's S, in PLSCOL and its variations."""
        return self._remembered("start")

    @property
    def improved(self) -> Array:
        """(B, n) The last generation's S′ after the matching, in PLSCOL and its variations."""
        return self._remembered("optimum")

    @property
    def rule_state(self) -> Any:
        """The state of a `Rule` that has `init`, with its padding. Otherwise None."""
        return self._progress.memory.get(STATE)

    def _remembered(self, name: str) -> Array:
        if name not in self._progress.memory:
            raise AttributeError(f"the method {self._method.name} keeps no such array")
        return self._cut(self._progress.memory[name])

    @property
    def _shape(self) -> tuple[int, int, int]:
        """(B, n, k), as far as it is known."""
        setup = self._setup
        if self._size:
            return len(setup.n), *self._size
        if _is_traced(setup.n):
            return len(setup.n), setup.initial.shape[1], setup.kinds.shape[1]
        n, k = np.asarray(setup.n), np.asarray(setup.k)
        return int(np.count_nonzero(k)), int(n.max()), int(k.max())

    def _cut(self, array: Any) -> Any:
        """An array with the axes (B,), (B, N) or (B, N, K), without its padding."""
        return array[tuple(map(slice, self._shape[: array.ndim]))]

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """A pickle may name a kernel, an instruction set or a device that this machine lacks."""
        kernel = kernel_like(fields["_kernel"])
        arrays = {name: fields[name] for name in ("_adjacency", "_setup", "_progress", "_threads")}
        arrays = jax.device_put(arrays, jax.local_devices(backend=kernel.platform)[0])
        vars(self).update(fields, **arrays, _kernel=kernel)

    def __repr__(self) -> str:
        return f"State({self._method.name}, {self._shape[0]} runs)"


def init(
    graph: Any,
    k: int | Iterable[int],
    seeds: int | Iterable[int] = 1,
    method: Any = "plscol",
    kernel: str = "auto",
    max_moves: int | None = None,
    threads: int | None = None,
    *,
    start: Any = None,
    **parameters: Any,
) -> State:
    """The `State` of B runs before their first generation.

    The arguments are those of `run`, and stepping until all runs are finished gives its results.
    For a list of graphs, the batch has the first graph's seeds, then the second's, and so on.
    """
    chosen, hardware = get_method(method), Hardware(kernel, threads)
    if max_moves is None and chosen.family in ("tabucol", "weighted"):
        raise InputError(f"{chosen.name} has a single, endless generation: give max_moves")
    rows = make_jobs(graph, k, seeds, chosen, max_moves, parameters, start)
    graphs, jobs = [row[0].graph for row in rows], [job for row in rows for job in row]
    chosen_kernel, (device,) = capacity.check_hardware(hardware, len(jobs) * chosen.lanes)
    size = max(each.num_vertices for each in graphs), max(job.k for job in jobs)
    for job in jobs:
        layout.check_job(job)
    is_minibatch = is_batch(graph) and (
        not isinstance(graph, list | tuple) or all(map(has_edge_index, graph))
    )
    room = layout.round_count(len(graphs)) if is_minibatch else len(graphs)
    shape, seeds_each = layout.Shape.of(graphs, size[1]), len(rows[0])
    setup = layout.empty_setup(room * seeds_each, shape, chosen, [jobs[0].parameters])
    layout.write_parameters(setup, slice(None), jobs[0], chosen)
    for slot, job in enumerate(jobs):
        layout.write_job(setup, slot, job, slot // seeds_each, chosen)
    graph_arrays = stack(graphs, shape.vertices, shape.colors, shape.dense, room)
    adjacency, setup, count = jax.device_put(
        (graph_arrays, setup, capacity.threads_for(hardware)), device
    )
    with jax.default_device(device):
        progress = generation.new_progress(Batch(chosen, adjacency, setup))
    return State(
        adjacency, setup, progress, count, chosen, chosen_kernel, None if is_minibatch else size
    )


@functools.partial(jax.jit, static_argnums=0)
def _search_to_the_end(
    kernel: Kernel, batch: Batch, threads: Array, now: Progress
) -> tuple[Progress, None]:
    @jax.custom_batching.sequential_vmap  # A kernel takes one batch, so `vmap` becomes a loop.
    def search(batch: Batch, threads: Array, now: Progress) -> Progress:
        moves = jnp.where(_finished(batch.setup, now), 0, wide.CHUNK)
        return lax.while_loop(
            lambda now: (generation.standing(batch, now).searching & (moves > 0)).any(),
            lambda now: generation.advance(batch, kernel, now, moves, threads)[0],
            now,
        )

    return search(batch, threads, now), None


def _finished(setup: Setup, progress: Progress) -> Array:
    return (progress.best_conflicts == 0) | (wide.room(setup.budget, progress.spent) == 0)


@jax.jit
def _unless_finished(setup: Setup, before: Progress, after: Progress) -> Progress:
    return where_runs(_finished(setup, before), before, after)


def step(
    state: State,
    match: Match | None = None,
    learn: Learn | None = None,
    select: Select | None = None,
    *,
    search: LocalSearch | None = None,
    start: Any = None,
) -> State:
    """One whole generation of every unfinished run: select, search, match, learn.

    `jit` and `vmap` can trace it if the matching is `match_on_device` or another JAX function.

    Args:
        state: From `init` or `step`.
        match: In place of the method's matching, which is SciPy's on the host; see `Rule`.
        learn: In place of the method's learning; see `Rule`.
        select: In place of the method's selection; see `Rule`.
        search: In place of the method's local search; see `Rule`.
        start: (n,) or (B, n) The colorings S for this generation. Where it has -1, the method
            selects a color.

    Returns:
        The next `State`.
    """
    refuse_forked_jax()
    method, memory = state._method, state._progress.memory
    if (learn or select) and "probabilities" not in memory:
        raise InputError(f"the method {method.name} has no probability matrix")
    if (search or start is not None) and not isinstance(method, Plscol):
        raise InputError(f"step takes a search or a start only for PLSCOL, not for {method.name}")
    parts = {"learn": learn, "select": select, "search": search}
    setup, before = state._setup, state._progress
    if any(parts.values()):
        assert isinstance(method, Plscol)
        given = {name: part for name, part in parts.items() if part}
        method = RuleMethod.replacing(method, given | {"name": _GIVEN_TO_STEP})
        before = before.replace(memory={FAULT: 0 * setup.n} | memory)

    batch = Batch(method, state._adjacency, setup)
    after, _ = Generation(
        batch,
        search=functools.partial(_search_to_the_end, state._kernel, batch, state._threads),
        match=functools.partial(_names, method, match),
        start=None if start is None else _checked(start, state),
    ).take(Step.ALL, before)
    after = _unless_finished(setup, before, after)

    if FAULT in after.memory and not _is_traced(after.memory[FAULT]):
        method.raise_faults(np.asarray(after.memory[FAULT]))
    after = after.replace(memory={key: after.memory[key] for key in memory})
    return dataclasses.replace(state, _progress=after)


def _is_traced(*arrays: Any) -> bool:
    return any(isinstance(array, jax.core.Tracer) for array in arrays)


def _names(method: Method, match: Match | None, start: Array, improved: Array, kinds: Array) -> Any:
    """(B, K) The matching, by `match` or else by the method's own."""
    if match:
        method = RuleMethod(_GIVEN_TO_STEP, method.family, match=match)
    if not _is_traced(start, improved):
        return method.match_on_host(start, improved, kinds)
    if not getattr(method, "match", None):
        raise InputError(
            "SciPy cannot match inside jit or vmap: pass match=plscol_jax.match_on_device"
        )
    return method.match_on_device(start, improved, kinds)


def _checked(start: Any, state: State) -> Any:
    """(B, N) The `start` of a step, padded. Only its shape can be checked while it is traced."""
    setup, adjacency, shape = state._setup, state._adjacency, state._shape[:2]
    given = getattr(start, "shape", ())
    if not state._size and _is_traced(setup.n) and given:  # The true sizes are not known.
        shape = min(given[0], shape[0]) if given[1:] else shape[0], min(given[-1], shape[1])
    padding = [(0, whole - part) for whole, part in zip(setup.initial.shape, shape, strict=True)]
    if _is_traced(start):
        start_array(np.zeros(start.shape, start.dtype), *shape)
        start = jnp.broadcast_to(start, shape).astype(jnp.int32)
        return jnp.pad(start, padding, constant_values=UNCOLORED)
    colors = np.pad(start_array(start, *shape), padding, constant_values=UNCOLORED)
    if not _is_traced(setup.k):
        wrong = (colors < UNCOLORED) | (colors >= np.asarray(setup.k)[:, None])
        if adjacency.constrained and not wrong.any():
            cells = (np.asarray(setup.graph)[:, None], colors, np.arange(colors.shape[1]))
            wrong = ~np.asarray(adjacency.allowed)[cells] & (colors != UNCOLORED)
        if wrong.any():
            run, vertex = np.argwhere(wrong)[0].tolist()
            raise InputError(
                f"start[{run}, {vertex}] is {colors[run, vertex]}, which that vertex may not take. "
                "Colors are from 0 to k - 1, and -1 lets the method choose"
            )
    return colors.astype(np.int32)
