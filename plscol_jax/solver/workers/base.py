"""What a worker is: it looks at a `View`, works for a `Slice`, and returns `Findings`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from plscol_jax.graphs.graph import Graph
from plscol_jax.solver import compiled, tuning
from plscol_jax.solver.bounds import Bound
from plscol_jax.solver.compiled import CompiledWorker, Flag, Ints, Report
from plscol_jax.solver.pieces import Piece

if TYPE_CHECKING:
    from plscol_jax.solver.problem import Problem
    from plscol_jax.solver.request import Request

UNLIMITED = 2**62


@dataclass(frozen=True, eq=False)
class Attempt:
    """What stands in the way of the next count: a part of the graph, to be given k colors.

    Attributes:
        piece: Where the part belongs.
        graph: The part, after the reductions.
        k: Its colors.
        start: (p,) Its best coloring, without the classes from k on.
    """

    piece: Piece
    graph: Graph
    k: int
    start: Ints


class CostGoal(NamedTuple):
    """A cost search is to use k colors, or as few as `lowest`, from the (n,) colors `start`.

    Where the caller has set no limit, it gets the share `patience` of its usual moves.
    """

    k: int
    lowest: int
    start: Ints
    patience: float = 1


@dataclass(frozen=True, eq=False)
class View:
    """What is known about an unsettled problem at one moment. Nothing in it ever changes.

    Up to `attempt` it is about plain coloring, in the numbers of `Relaxation`.

    Attributes:
        goal: The number of colors to try next.
        best: (n,) The legal coloring with the fewest colors, or None if the lists denied one.
        bound: No coloring has fewer colors.
        clique: The largest clique found.
        clique_is_largest: Whether it is proven that none is larger.
        attempt: What the local searches work on.
        plain_share: The part of the time that plain coloring deserves.
        repair: Where a problem with terms needs any answer, or one with fewer colors. Or None.
        improve: Where its best answer may be improved, or None.
    """

    goal: int
    best: Ints | None
    bound: int
    clique: tuple[int, ...]
    clique_is_largest: bool
    attempt: Attempt
    plain_share: float = 1
    repair: CostGoal | None = None
    improve: CostGoal | None = None


_NONE = np.empty(0, np.int32)
_EMPTY = Piece(Graph(_NONE.reshape(0, 2), ()), _NONE, _NONE)
NOTHING_PLAIN = View(0, None, 0, (), True, Attempt(_EMPTY, _EMPTY.graph, 0, _NONE), plain_share=0)
"""The view when plain coloring has nothing more to give."""


@dataclass(frozen=True, eq=False)
class Slice:
    """How much work a task may do.

    Attributes:
        steps: About how long. A step is about a nanosecond of compiled code.
        max_moves: A local search never makes more moves than this.
        time_left: The nanoseconds until the time limit, or 0 if the clock may decide nothing.
        stop: It is set when the task should return soon, and again once it has.
    """

    steps: int
    max_moves: int = UNLIMITED
    time_left: int = 0
    stop: Flag = field(default_factory=Flag)


@dataclass(frozen=True, eq=False)
class Findings:
    """What a task has brought. `Shared.merge` checks each coloring before it keeps it.

    Attributes:
        report: The work done, and how the search is doing.
        colors: A plain coloring of `piece`, or without one, of the whole graph.
        piece: See `colors`.
        bound: A proof of a lower bound.
        clique: A clique of the whole graph.
        clique_is_largest: Whether it is proven that no clique is larger than those found.
        answer: In place of all that, a coloring in the user's numbers that meets the terms.
        notice: Something that the user should be told.
    """

    report: Report = field(default_factory=Report)
    colors: Ints | None = None
    piece: Piece | None = None
    bound: Bound | None = None
    clique: tuple[int, ...] = ()
    clique_is_largest: bool = False
    answer: Ints | None = None
    notice: str = ""


Task = Callable[[], Findings]


def unless_import_fails(task: Task, proof: str, library: str) -> Findings:
    """Run the task. If the library that it imports does not load, its worker stands aside."""
    try:
        return task()
    except ImportError as error:
        notice = f"the {proof} proof is left out, since {library} does not load: {error}"
        return Findings(Report(unable=True), notice=notice)


@dataclass(eq=False, kw_only=True)
class Record:
    """What the workers of one role have done so far.

    Attributes:
        spent: Their steps in all.
        idle: Their steps since they last found something.
        tried: Their steps since `Worker.aim` last changed.
        report: The last report, with no conflicts after a success.
    """

    spent: int = 0
    idle: int = 0
    tried: int = 0
    report: Report = field(default_factory=lambda: Report(conflicts=math.inf, hoped_bound=math.inf))

    def ends_within(self, steps: float) -> bool:
        """Whether the share of its tree that a search has seen points to an end within `steps`."""
        seen = self.report.progress
        return self.tried < steps and self.tried * (1 - seen) < seen * steps


@dataclass(frozen=True)
class Situation:
    """What a worker judges its promise against.

    Attributes:
        view: What is known.
        request: What is asked.
        time_left: The steps until the time limit.
        stalled: The moves that the present count has resisted. Infinite if no search makes any.
        delay: Above 1 while crossover leads. It lengthens the wait of bounds with far to climb.
    """

    view: View
    request: "Request"
    time_left: float
    stalled: float
    delay: float = 1

    @property
    def vertices(self) -> int:
        """The size of the part that stands in the way of the goal."""
        return self.view.attempt.graph.num_vertices

    @property
    def trial(self) -> int:
        """The steps that a quick search gets before it has to show promise."""
        return min(tuning.TRIAL_STEPS_PER_PAIR * self.vertices**2, tuning.MAX_TRIAL_STEPS)

    @property
    def horizon(self) -> float:
        """The steps within which a proof would have to end."""
        request = self.request
        return self.time_left / request.graphs if request.timed else tuning.UNTIMED_PROOF_STEPS

    @property
    def budget(self) -> float:
        """The steps after which a worker that makes no moves must rest, however well it does."""
        request = self.request
        if request.max_moves is not None:
            return max(tuning.STEPS_PER_MOVE * request.max_moves, tuning.MIN_STEPS_UNDER_MAX_MOVES)
        return math.inf if request.timed else tuning.MAX_UNTIMED_STEPS // request.graphs

    @property
    def is_stuck(self) -> bool:
        """Whether the present count has resisted long enough to call in the heavier proofs."""
        return self.stalled >= self._late_moves

    @property
    def wants_weights(self) -> bool:
        """The same for the fractional bounds, which wait longer if they have far to climb."""
        factor = 1 if self.is_near(self.view.bound) else tuning.FAR_BOUND_DELAY * self.delay
        return self.stalled >= factor * self._late_moves

    @property
    def _late_moves(self) -> int:
        return min(tuning.LATE_MOVES_PER_PAIR * self.vertices**2, tuning.MAX_LATE_MOVES)

    def is_near(self, bound: int) -> bool:
        """Whether a search that starts from such a bound has a chance to settle the goal."""
        near = self.view.goal <= tuning.NEAR_RATIO * bound + tuning.NEAR_GAP
        return near or self.vertices <= tuning.SMALL_GRAPH or self.view.best is None


class Worker:
    """A search or a proof that works in slices. It is never given two tasks at once."""

    name: ClassVar[str] = ""
    """The name under which its C++ class is registered, if it has one."""

    is_plain: ClassVar[bool] = True
    """Whether it works on `problem.plain`, which is sound beside any term."""

    makes_moves: ClassVar[bool] = False
    """Whether it works at the goal until it is told to stop, with moves that `max_moves` counts."""

    runs_in_copies: ClassVar[bool] = False
    """Whether any number of such workers, with different seeds, are of use at once."""

    can_be_assisted = False
    """Whether a second thread can speed up its next task."""

    needs_jax: ClassVar[bool] = False
    """If so, a task cannot stop while it compiles, and the caller may leave it behind."""

    def __init__(self, problem: "Problem", request: "Request", seed: int) -> None:
        self.problem, self.request, self.seed = problem, request, seed
        self.graph = problem.plain.graph

    @cached_property
    def search(self) -> CompiledWorker:
        """Its compiled part, which works on the whole graph unless the worker replaces it."""
        return CompiledWorker(self.name, self.graph, 0, self.seed)

    @classmethod
    def supports(cls, problem: "Problem") -> bool:
        """Whether this worker is sound and of use for the problem."""
        return not cls.name or compiled.has_worker(cls.name)

    def has_work(self, view: View) -> bool:
        """Whether there is something to do now."""
        return True

    def promise(self, record: Record, now: Situation) -> float:
        """The part of its claim that a worker which makes no moves should get now, from 0 to 1."""
        if not now.request.prove and not self.is_due(now):
            return 0
        if record.spent <= now.budget and self.is_promising(record, now):
            return 1
        return self.resting_share(now)

    def is_due(self, now: Situation) -> bool:
        """Whether it should work at all yet, if no proof is asked for."""
        return True

    def is_promising(self, record: Record, now: Situation) -> bool:
        """Whether its work so far suggests that more of it will find something."""
        return record.idle < now.trial

    def resting_share(self, now: Situation) -> float:
        """The part of its claim that it keeps while it is not promising."""
        return tuning.RESTING_SHARE

    def aim(self, view: View) -> int:
        """The count that it works on, or 0 if none. A new aim gives it a new trial."""
        return view.goal

    def is_outdated(self, before: View, view: View) -> bool:
        """Whether a task that began with the view `before` should stop now."""
        return self.makes_moves and before.attempt is not view.attempt

    def memory(self, view: View) -> int:
        """About how many bytes its tables take, if they can be large."""
        return 0

    def task(self, view: View, work: Slice) -> Task:
        """The next slice of work, which will run on another thread."""
        raise NotImplementedError

    def assist(self, done: Flag) -> Findings:
        """Lend this thread to the task that is running until `done` is set, to no other effect."""
        self.search.assist(done)
        return Findings()
