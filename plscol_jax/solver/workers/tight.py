"""Tries the lower bound where cliques of that size cover the graph, as in stencils and Sudoku.

There the bound forces nearly every choice, and can be easier to reach than a few colors more. See
tight.cc and symmetric.cc in cpp/workers/.
"""

from plscol_jax.graphs.graph import Graph
from plscol_jax.solver import tuning
from plscol_jax.solver.compiled import CompiledWorker, Flag, Ints, Report
from plscol_jax.solver.workers.base import Record, Situation, View
from plscol_jax.solver.workers.exhaustive import Decision, Exhaustive

_MAX_COLORS = 64
"""A vertex's colors are the bits of one word."""

_TRIAL_STEPS_PER_VERTEX = 100_000
"""On grids it mostly succeeds within a tenth of this."""

_SYMMETRIC_TRIAL_STEPS = 1000 * tuning.MILLISECOND
"""The queen graphs that it solves mostly take under a third of this."""


class Tight(Exhaustive):
    """It only ever finds a coloring, and rules out none."""

    name = "tight"
    min_vertices = 150  # The other workers settle a smaller graph as quickly.
    max_vertices = 100_000

    def aim(self, view: View) -> int:
        return view.bound

    def has_work(self, view: View) -> bool:
        is_suited = self.min_vertices <= self.graph.num_vertices <= self.max_vertices
        is_tight = 2 < len(view.clique) == view.bound <= _MAX_COLORS
        return is_suited and is_tight and super().has_work(view)

    def is_promising(self, record: Record, now: Situation) -> bool:
        return record.tried < _TRIAL_STEPS_PER_VERTEX * self.graph.num_vertices

    def resting_share(self, now: Situation) -> float:
        return tuning.RESTING_SHARE

    def _begin(self, graph: Graph, k: int, clique: list[int]) -> Decision | None:
        search = CompiledWorker(self.name, graph, k, self.seed)

        def decide(steps: int, max_moves: int, stop: Flag) -> tuple[Report, Ints | None]:
            report, colors = search.run(steps, max_moves, stop)
            if report.unable:  # But it may be able to once a larger clique has raised the bound.
                report.unable, self._decide = False, None
            return report, colors

        return decide if k > 2 else None


class Symmetric(Tight):
    """Looks only at colorings whose classes some of the graph's automorphisms permute."""

    name = "symmetric"
    min_vertices = 120
    max_vertices = 512  # Equals kMaxVertices in symmetric.cc.

    def is_due(self, now: Situation) -> bool:
        return now.is_stuck

    def is_promising(self, record: Record, now: Situation) -> bool:
        return record.tried < _SYMMETRIC_TRIAL_STEPS
