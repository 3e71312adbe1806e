"""Bounds for large dense graphs, from a list of all their large independent sets.

Suppose that every set of `size` or more vertices is listed. If none of those weighs more than 1,
and no vertex more than 1 / (size - 1), then no independent set weighs more than 1. So the sum of
the weights is a bound, and a linear program finds the best. Each smaller size takes longer to list,
and may prove more.
"""

import math
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from plscol_jax.solver import tuning
from plscol_jax.solver.bounds import Bound
from plscol_jax.solver.certificates import MAX_WEIGHED_VERTICES, MAX_WEIGHT
from plscol_jax.solver.compiled import NO_COLOR, CompiledWorker, Ints, Report
from plscol_jax.solver.reduction import Reduction
from plscol_jax.solver.workers.base import (
    Findings,
    Record,
    Situation,
    Slice,
    Task,
    View,
    unless_import_fails,
)
from plscol_jax.solver.workers.covering import TOLERANCE, Covering
from plscol_jax.solver.workers.subgraphs import SubgraphWorker

_MIN_VERTICES, _MAX_CLASS_SIZE = 300, 13
"""On a smaller graph column generation is quicker, and with larger classes the list never ends."""

_MAX_ENTRIES, _ENTRIES_AT_ONCE = 16_000_000, 200_000
"""A full list takes 64 MB, and twice as much again while its sets are weighed."""

_STEPS_PER_ENTRY = 5


class LargeSets(SubgraphWorker):
    """See cpp/workers/large_sets.cc."""

    name = "large-sets"
    max_vertices = MAX_WEIGHED_VERTICES
    _steps: Iterator[Findings] | None = None
    _size = 0

    def has_work(self, view: View) -> bool:
        n = view.attempt.graph.num_vertices
        is_suited = _MIN_VERTICES <= n <= _MAX_CLASS_SIZE * view.goal
        return is_suited and view.best is not None and super().has_work(view)

    def is_due(self, now: Situation) -> bool:
        return now.wants_weights

    def is_promising(self, record: Record, now: Situation) -> bool:
        if not now.request.prove:
            return record.tried < min(tuning.WEIGHTS_TRIAL_STEPS, now.horizon / 50)
        is_listing = self.can_be_assisted and record.tried > now.horizon / 20
        return not is_listing or record.ends_within(2 * now.horizon)

    def aim(self, view: View) -> int:
        return self._size

    def task(self, view: View, work: Slice) -> Task:
        return partial(unless_import_fails, super().task(view, work), "fractional", "highspy")

    def _work(self, reduction: Reduction, view: View, work: Slice) -> Findings:
        self._view, self._slice = view, work
        self._steps = self._steps or self._raise_the_bound(reduction)
        return next(self._steps, Findings(Report(unable=True)))

    def _raise_the_bound(self, reduction: Reduction) -> Iterator[Findings]:
        assert self._view.best is not None
        n, largest = len(reduction.kept), int(np.bincount(self._view.best[reduction.kept]).max())
        for size in range(largest + 1, 1, -1):
            if n <= (size - 1) * self._view.bound:
                continue  # Even if no set were so large, it would prove nothing new.
            entries = yield from self._list(reduction, size)
            if entries is None or not (yield from self._weigh(reduction, size, entries)):
                return

    def _list(self, reduction: Reduction, size: int) -> Generator[Findings, None, Ints | None]:
        """The sets, each followed by `NO_COLOR`, or None if there are too many."""
        graph, self._size = reduction.rest.with_(allowed={}), size
        self.search = CompiledWorker(self.name, graph, size, 0, room=_ENTRIES_AT_ONCE)
        parts, report = [np.empty(0, np.int32)], Report()
        while not report.exhausted:
            report, found = self.search.run(self._slice.steps, 0, self._slice.stop)
            parts += [] if found is None else [found]
            if sum(map(len, parts)) > _MAX_ENTRIES:
                return None
            self.can_be_assisted = not report.exhausted
            yield Findings(report)
        return np.concatenate(parts)

    def _weigh(
        self, reduction: Reduction, size: int, entries: Ints
    ) -> Generator[Findings, None, bool]:
        """Solve the program, a few sets at a time. Returns whether a smaller size may do better."""
        n, most = len(reduction.kept), 1 / (size - 1)
        ends = np.flatnonzero(entries == NO_COLOR)
        starts = np.append(0, ends + 1)[:-1]
        program = Covering(n, cost_alone=most)
        while True:
            for steps in program.solve():
                yield Findings(Report(steps=steps))
            if program.has_failed:
                return False
            weights = (program.duals.clip(max=most) / most * MAX_WEIGHT).astype(np.int32)
            # `NO_COLOR` picks the last weight, which is 0.
            sums = np.add.reduceat(np.append(weights, np.int32(0))[entries], starts, dtype=np.int64)
            bound = _bound(reduction, weights, size, int(sums.max(initial=0)))
            report = Report(steps=_STEPS_PER_ENTRY * len(entries) + 1000 * n)
            yield Findings(report, bound=bound if bound.colors > self._view.bound else None)
            heavy = np.flatnonzero(sums > (size - 1) * MAX_WEIGHT * (1 + TOLERANCE))
            known = max(bound.colors, self._view.bound)
            if not len(heavy) or math.ceil(program.value - TOLERANCE) <= known:
                return len(heavy) > 0 or weights.max() >= MAX_WEIGHT * (1 - TOLERANCE)
            # At first many are equally heavy, and those that follow each other share most vertices.
            heavy = np.random.default_rng(len(heavy)).permutation(heavy)
            heavy = heavy[np.argsort(-sums[heavy], kind="stable")[:n]]
            program.add([entries[starts[each] : ends[each]] for each in heavy])


def _bound(reduction: Reduction, weights: NDArray[np.int32], size: int, listed: int) -> Bound:
    """What the `weights` prove, if the heaviest set of `size` or more vertices weighs `listed`."""
    heaviest = max(listed, int(np.sort(weights)[1 - size :].sum()))
    weighed = np.flatnonzero(weights)
    vertices, own = tuple(reduction.kept[weighed].tolist()), tuple(weights[weighed].tolist())
    return Bound(-(-sum(own) // heaviest), "fractional", vertices, weights=own, heaviest=heaviest)
