"""The places in a team, and which of them a problem gets."""

import math
from dataclasses import dataclass, field

from plscol_jax.errors import notify
from plscol_jax.solver import compiled, tuning
from plscol_jax.solver.problem import Problem
from plscol_jax.solver.request import MEMBERS, Request
from plscol_jax.solver.workers import (
    clique,
    costs,
    even,
    exhaustive,
    extraction,
    greedy,
    mycielski,
    stars,
    tight,
)
from plscol_jax.solver.workers.base import Record, Worker
from plscol_jax.solver.workers.batch import Batch
from plscol_jax.solver.workers.local import Crossover, Partial, Plscol, Probe, Weighted, named


@dataclass(frozen=True)
class Role:
    """A place in the team.

    Attributes:
        worker: Its class.
        claim: Its claim while it is promising. The local searches' claims are scaled to sum to 10.
        member: The name by which `members=` selects it. Without one, it is always in the team.
        gain: Its claim grows by this whenever crossover converges in vain.
        warm_up: It waits until the other searches have made so many moves a vertex at this count.
        late: Whether it also waits until most small graphs would be settled.
        early_scale: Its conflicts are multiplied by this while it is young, to judge it by.
        converges: Whether its conflicts fall steadily until it succeeds or starts again.
    """

    worker: type[Worker]
    claim: float
    member: str = ""
    gain: float = 0
    warm_up: int = 0
    late: bool = False
    early_scale: float = 1
    converges: bool = False


# Crossover wins the random graphs. Where its parents converge in vain, the others do better. It
# starts from nothing, so it leaves the easy counts to those that start from the last coloring.
# docs/coloring.md says which graphs each of them suits.
SEARCHES = (
    Role(Crossover, 6, "crossover", warm_up=10, converges=True),
    Role(Weighted, 3, "weighted"),
    Role(named("tabu"), 0.7, "tabu", gain=0.7),
    Role(named("short-tabu"), 0.7, "tabu", gain=0.7),
    Role(Plscol, 1, "plscol", gain=1, warm_up=2000, late=True),
    Role(named("annealing", Partial), 2, "annealing", gain=0.5, warm_up=2000, late=True),
    Role(named("partialcol", Partial), 0.7, "partialcol", gain=2, warm_up=2000, late=True),
    # Its conflicts stay high until its weights have grown, and then fall within moments.
    Role(
        named("edge-weights"), 1, "edge-weights", gain=0.3, warm_up=200, late=True, early_scale=0.25
    ),
    Role(named("orbits"), 3, "orbits", gain=2, warm_up=2000, late=True),
)
BATCH = Role(Batch, tuning.SEARCHES_CLAIM)
PROBE = Role(Probe, 3, "probe")
OTHERS = (
    Role(extraction.Extraction, 60, "extraction"),
    Role(greedy.Greedy, 6),
    Role(clique.Clique, 3),
    Role(exhaustive.Exhaustive, 5),
    Role(exhaustive.ExhaustiveFromBelow, 1),
    Role(mycielski.Mycielski, 4),
    Role(tight.Tight, 10, "tight"),
    Role(tight.Symmetric, 10, "symmetric"),
)
COSTS = (
    Role(costs.Repair, 1),
    Role(costs.Improve, 1),
    Role(even.EvenWeighted, 1),
    Role(even.EvenTabu, 6),  # Where the others succeed at all, they mostly need under a second.
)
STARS = (Role(stars.StarSearch, 8), Role(stars.StarsByColumns, 2), Role(stars.StarExhaustive, 1))


def long_proofs() -> list[Role]:
    """The roles that load a library. They join under a time limit, for `prove`, or without C++."""
    from plscol_jax.solver.workers import fractional, large_sets, sat

    return [
        Role(sat.Sat, 4),
        Role(sat.SatFromBelow, 2),
        Role(fractional.Fractional, 5),
        Role(fractional.EqualClasses, 10),
        Role(large_sets.LargeSets, 40),
    ]


@dataclass(eq=False)
class Account(Record):
    """The record of one role on one problem, with its workers and the time that it is owed.

    Attributes:
        role: The role.
        workers: Its workers. A search gets another copy whenever all of them are busy.
        credit: The steps that it is owed. It is negative if the role has had some in advance.
        aim: The count that its workers last worked on.
        wins: How many counts a search has won, with each halved by every later one.
        lowest: A search's fewest conflicts at this goal, and its `tried` when it got there.
    """

    role: Role
    workers: list[Worker] = field(default_factory=list)
    credit: float = 0
    aim: int = 0
    wins: float = 0
    lowest: tuple[float, int] = (math.inf, 0)

    @property
    def worker(self) -> Worker:
        """The first worker, which speaks for the role."""
        return self.workers[0]

    @property
    def is_falling(self) -> bool:
        """Whether a search had its fewest conflicts in the later half of its time at this goal."""
        return self.tried <= 2 * self.lowest[1]

    def note_conflicts(self) -> None:
        """Take the last report's conflicts as the fewest if they are clearly fewer."""
        if self.report.conflicts < tuning.CLEARLY_LOWER * self.lowest[0]:
            self.lowest = self.report.conflicts, self.tried


def roles(problem: Problem, request: Request) -> list[Role]:
    """The roles that suit the problem and the request."""
    chosen = {"", *request.members} if request.method == "auto" else {""}
    members = (*SEARCHES, *OTHERS, *([PROBE] if request.timed else []))
    team = [role for role in members if role.member in chosen]
    team += long_proofs() if request.timed or request.prove or not compiled.library() else []
    team = [role for role in (*team, *COSTS, *STARS) if role.worker.supports(problem)]
    compiled_searches = request.method == "auto" and compiled.has_worker("tabu")
    uses_gpu = request.timed and request.hardware.kernel == "cuda"
    chose = request.method == "auto" and len(request.members) < len(MEMBERS)
    if chose and compiled_searches and not any(role.member for role in team):
        notify(f"{' and '.join(sorted(request.members))} cannot work on {problem.given.name}")
    return [BATCH, *team] if uses_gpu or not compiled_searches else team
