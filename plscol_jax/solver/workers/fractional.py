"""Bounds from weights on the vertices, the best of which is the fractional chromatic number.

If the vertices weigh W in all, and no independent set weighs more than M, then W / M colors are
needed. Column generation finds good weights (Held, Cook and Sewell, 2012). They are rounded to
integers, and an exact search then confirms M, so no bound rests on floating point.
"""

import math
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from plscol_jax.solver import tuning
from plscol_jax.solver.bounds import Bound
from plscol_jax.solver.certificates import MAX_WEIGHT, exact_search
from plscol_jax.solver.compiled import NO_COLOR, CompiledWorker, Flag, Ints, Report
from plscol_jax.solver.greedy import dsatur, first_fit, span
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

_MAX_VERTICES, _MAX_CLASS_SIZE = 1024, 24
"""With more, or larger classes on average, the exact search for the heaviest one does not end."""

_STEPS_AT_ONCE, _PYTHON_STEPS = 2_000_000, 200_000
"""One call of an exact search, and the Python around each call."""

_PRICING_STEPS_PER_VERTEX, _VERTICES_PER_NEW_SET = 10_000, 4
"""A round looks for heavy sets about as long as the program then takes to use the best of them."""

_SMOOTHING = (0.8, 0.4, 0.0)
"""The duals swing widely, so sets are first sought for a mix with so much of the best weights."""

_MAX_LEAP = 8
"""A lower bound is far quicker to confirm, so a gain of more colors is confirmed in parts."""

_NEAR = 0.9
"""Once the weights prove this share of the program's value, they may well reach all of it."""

_MAX_SLACK = 1.5
"""A search by classes has no chance if k is further than this above the fractional number."""

Steps = Generator[Findings, None, None]


class _Weighing:
    """The searches for heavy sets on one subgraph. Each step of its generators is short.

    Attributes:
        view: The newest view.
        weights: (r,) The best weights so far.
        heaviest: The most that a known independent set weighs by them.
        hope: The bound that this work may lead to.
    """

    def __init__(self, reduction: Reduction, view: View, seed: int) -> None:
        self.view, self.hope = view, 0.0
        self._reduction, self._graph = reduction, reduction.rest.with_(allowed={})
        n = self._graph.num_vertices
        self.weights, self.heaviest = np.full(n, MAX_WEIGHT, np.int32), MAX_WEIGHT
        self._sets_at_once = max(n // _VERTICES_PER_NEW_SET, 10)
        self._pricing = CompiledWorker("heavy-sets", self._graph, 0, seed, room=8 * n + 200)
        self._spent = self._confirming = 0

    @property
    def estimate(self) -> float:
        """The bound that the weights give, unless there is a heavier set."""
        return int(self.weights.sum()) / self.heaviest

    def confirm_classes(self, colors: Ints) -> Steps:
        """Try to prove (n,) `colors` optimal, by letting each of its classes weigh the same."""
        colors = colors[self._reduction.kept]
        self.weights = (MAX_WEIGHT // np.bincount(colors)[colors]).astype(np.int32)
        self.heaviest = int(np.bincount(colors, self.weights).max())
        yield from self._price(self.weights, effort=1)
        if self.estimate > self.view.goal:
            self.hope = self.view.goal + 1
            yield from self._confirm(self.view.goal + 1)

    def generate_columns(self) -> Steps:
        """Raise the bound to the fractional chromatic number, and then search by classes."""
        sets = yield from self._price(self.weights, effort=2)
        self.hope = math.ceil(self.estimate)
        yield from self._confirm_estimate()
        program, best = Covering(len(self.weights)), None
        sets += _classes(dsatur(self._graph))
        while sets:
            if self.view.best is not None and self.view.best is not best:
                best = self.view.best
                sets += _classes(best[self._reduction.kept])
            program.add(sets)
            for steps in program.solve():
                yield self._findings(Report(steps=steps))
            if program.has_failed:
                return
            near = self.estimate >= _NEAR * program.value
            self.hope = math.ceil(program.value - TOLERANCE if near else self.estimate)
            sets = yield from self._find_columns(program)
            if self._spent >= 2 * self._confirming or not sets:  # At most half of the work.
                yield from self._confirm_estimate()
        while self.view.bound - self.estimate <= _MAX_SLACK and (yield from self._partition()):
            pass

    def _findings(self, report: Report, **found: object) -> Findings:
        report.steps += _PYTHON_STEPS
        report.hoped_bound = self.hope
        self._spent += report.steps
        return Findings(report, **found)  # type: ignore[arg-type]

    def _price(self, weights: Ints, effort: int) -> Generator[Findings, None, list[Ints]]:
        """Some heavy sets, the heaviest first. The `weights` are kept if they look best so far."""
        self._pricing.update(0, weights=weights)
        steps = effort * _PRICING_STEPS_PER_VERTEX * len(weights)
        report, found = self._pricing.run(steps, 0, Flag())
        yield self._findings(report)
        if found is None:
            return []
        sets = _split(found)
        self._note(sets)
        self._offer(weights, int(weights[sets[0]].sum()))
        return sets

    def _note(self, sets: list[Ints]) -> None:
        self.heaviest = max(self.heaviest, int(_weigh(sets, self.weights).max()))

    def _offer(self, weights: Ints, heaviest: int) -> None:
        if int(weights.sum()) / heaviest > self.estimate + TOLERANCE:
            self.weights, self.heaviest = weights, heaviest

    def _find_columns(self, program: Covering) -> Generator[Findings, None, list[Ints]]:
        """Sets that can improve the program, or none once the best weights match its value."""
        for smoothing in _SMOOTHING:
            mix = smoothing * self.weights / self.heaviest + (1 - smoothing) * program.duals
            sets = yield from self._price(_rounded(mix), effort=1)
            gains = _weigh(sets, program.duals) - 1 if sets else np.empty(0)
            sets = [each for each, gain in zip(sets, gains, strict=True) if gain > TOLERANCE]
            if sets and self.estimate < program.value * (1 - TOLERANCE):
                return sets[: self._sets_at_once]
            if sets:
                break
        # Either the best weights or the duals look optimal, which only an exact search can tell.
        if self.estimate >= program.value * (1 - TOLERANCE):
            return (yield from self._search_exactly(self.weights, self.heaviest))
        weights = _rounded(program.duals)
        limit = int(MAX_WEIGHT * (1 + 2 * TOLERANCE) / program.duals.max())
        if not (sets := (yield from self._search_exactly(weights, limit))):
            self._offer(weights, limit)
        return sets

    def _search_exactly(self, weights: Ints, limit: int) -> Generator[Findings, None, list[Ints]]:
        """One set that weighs more than `limit`, or none if there is none."""
        for report, found in exact_search(self._graph, weights, limit):
            assert not report.unable
            report.progress = 0
            yield self._findings(report)
            if found is not None:
                self._note([found])
                return [found]
        return []

    def _confirm_estimate(self) -> Steps:
        before = self._spent
        while (gain := math.ceil(self.estimate) - self.view.bound) > 0:
            yield from self._confirm(self.view.bound + (gain if gain <= _MAX_LEAP else gain // 2))
        self._confirming += self._spent - before

    def _confirm(self, colors: int) -> Steps:
        """Prove that so many colors are needed, or else lower the estimate below that."""
        limit = (int(self.weights.sum()) - 1) // max(colors - 1, 1)
        if not (yield from self._search_exactly(self.weights, limit)):
            weighed = np.flatnonzero(self.weights)
            vertices = tuple(self._reduction.kept[weighed].tolist())
            weights = tuple(self.weights[weighed].tolist())
            bound = Bound(colors, "fractional", vertices, weights=weights, heaviest=limit)
            yield self._findings(Report(), bound=bound)

    def _partition(self) -> Generator[Findings, None, bool]:
        """Decide the lowest open count by classes. Returns whether the bound is now above it."""
        k = self.view.bound
        self.hope = k + 1
        search = CompiledWorker("partition", self._graph, k, 0, weights=self.weights)
        while self.view.bound == k:
            report, colors = search.run(_STEPS_AT_ONCE, 0, Flag())
            if colors is not None and not self._reduction.graph.allowed:
                # The vertices without weight were left out, and may not fit.
                colors = first_fit(self._graph, np.flatnonzero(colors < 0).astype(np.int32), colors)
                if span(colors) <= self.view.goal:
                    yield self._findings(report, colors=self._reduction.undo(colors))
            if colors is not None or report.unable:
                return False
            bound = Bound(k + 1, "partition") if report.exhausted else None
            yield self._findings(report, bound=bound)
        return True


def _rounded(weights: NDArray[np.float64]) -> Ints:
    return (weights * (MAX_WEIGHT / weights.max())).astype(np.int32)


def _split(found: Ints) -> list[Ints]:
    ends = np.flatnonzero(found == NO_COLOR).tolist()
    return [found[first + 1 : end] for first, end in zip([-1, *ends], ends, strict=False)]


def _weigh(sets: list[Ints], weights: NDArray[np.number]) -> NDArray[np.number]:
    return np.add.reduceat(weights[np.concatenate(sets)], np.cumsum([0, *map(len, sets[:-1])]))


def _classes(colors: Ints) -> list[Ints]:
    return [np.flatnonzero(colors == color).astype(np.int32) for color in np.unique(colors)]


class _WeighingWorker(SubgraphWorker):
    name = "heavy-sets"
    max_vertices = _MAX_VERTICES
    _weighing: _Weighing | None = None
    _steps: Iterator[Findings] | None = None

    def has_work(self, view: View) -> bool:
        small_classes = view.attempt.graph.num_vertices <= _MAX_CLASS_SIZE * view.goal
        return small_classes and view.bound > 1 and super().has_work(view)

    def is_due(self, now: Situation) -> bool:
        return now.wants_weights

    def _advance(self, view: View, work: Slice) -> Findings:
        """Run `_steps` for a slice or to a finding. At their end, `_steps` becomes None."""
        assert self._weighing is not None
        self._weighing.view, spent, found = view, 0, Findings()
        for found in self._steps or ():
            spent += found.report.steps
            if found.bound or found.colors is not None or spent >= work.steps or work.stop.value:
                break
        else:
            self._steps = None
        found.report.steps = spent
        return found


class Fractional(_WeighingWorker):
    """Column generation, which gives the best bounds on small dense graphs."""

    def is_promising(self, record: Record, now: Situation) -> bool:
        if record.tried < min(tuning.WEIGHTS_TRIAL_STEPS, now.horizon / 20):
            return True
        # A search by classes can add one to the bound that the weights give.
        if record.report.hoped_bound < now.view.goal:
            return False
        if record.report.progress:
            return record.ends_within(now.horizon)
        return record.tried < min(tuning.MAX_WEIGHTS_STEPS, now.horizon)

    def resting_share(self, now: Situation) -> float:
        return tuning.PROVING_SHARE if now.request.prove else tuning.WEIGHTS_RESTING_SHARE

    def task(self, view: View, work: Slice) -> Task:
        return partial(unless_import_fails, super().task(view, work), "fractional", "highspy")

    def _work(self, reduction: Reduction, view: View, work: Slice) -> Findings:
        if self._weighing is None:
            self._weighing = _Weighing(reduction, view, self.seed)
            self._steps = self._weighing.generate_columns()
        found = self._advance(view, work)
        found.report.unable = self._steps is None
        return found


class EqualClasses(_WeighingWorker):
    """Weighs the classes of the best coloring equally, which proves a hidden coloring optimal."""

    _best: Ints | None = None

    def has_work(self, view: View) -> bool:
        untried = self._steps is not None or view.best is not self._best
        return untried and view.best is not None and super().has_work(view)

    def is_promising(self, record: Record, now: Situation) -> bool:
        return True  # It goes on only while the best coloring looks optimal.

    def aim(self, view: View) -> int:
        return view.goal

    def _work(self, reduction: Reduction, view: View, work: Slice) -> Findings:
        self._weighing = self._weighing or _Weighing(reduction, view, self.seed)
        if view.best is not None and view.best is not self._best:
            self._steps, self._best = self._weighing.confirm_classes(view.best), view.best
        return self._advance(view, work)
