"""How the time is shared: the claims for given records, and the teams that act on them."""

import math
import threading
from collections import Counter

import numpy as np
import pytest

import plscol_jax as pj
from plscol_jax.solver import compiled, policy, roles, teams, tuning
from plscol_jax.solver.compiled import Report
from plscol_jax.solver.problem import Problem
from plscol_jax.solver.request import Request, options_of
from plscol_jax.solver.shared import Shared
from plscol_jax.solver.workers.base import Findings

pytestmark = pytest.mark.usefixtures("native")

LONG = 10**10  # Steps or moves, after which every trial and warm-up is over.
SEARCHES = {role.worker.__name__ for role in roles.SEARCHES}
PROOFS = {"Clique", "Exhaustive", "ExhaustiveFromBelow", "Mycielski", "Fractional"}


class Bench:
    """A team on a hard graph, whose workers have all tried for long with 20 conflicts left."""

    def __init__(self, **asked):
        self.request = Request(time_limit=100, **asked)
        self.shared = Shared(Problem(pj.read_graph("random-300-0.5-1")), 0)
        self.team = teams.Race(self.shared, self.request, math.inf)
        self.view = self.team._look()
        self.accounts = {type(each.worker).__name__: each for each in self.team._accounts}
        for account in self.accounts.values():
            account.spent = account.idle = account.tried = LONG
            account.report.conflicts = 20

    def claims(self, stalled=LONG):
        found = policy.claims(self.team._accounts, self.view, self.request, 10 * LONG, stalled)
        return {type(account.worker).__name__: claim for account, claim in found.items()}

    def ratio(self):
        """The claim of one tabu search over the other's, whose role is the same."""
        claims = self.claims()
        return claims["tabu"] / claims["short-tabu"]


def test_a_search_that_lags_loses_most_of_its_time_but_never_all():
    bench = Bench()
    assert bench.ratio() == 1
    bench.accounts["Weighted"].report.conflicts = 48  # With the offset, twice the others'.
    claims = bench.claims()
    assert claims["Weighted"] / claims["Crossover"] == pytest.approx(3 / 6 / 16)
    bench.accounts["Weighted"].report.conflicts = 10_000
    claims = bench.claims()
    assert claims["Weighted"] / claims["Crossover"] == pytest.approx(0.015)
    assert sum(claims[name] for name in SEARCHES) == pytest.approx(10)


def test_a_search_whose_conflicts_still_fall_is_judged_mildly():
    bench = Bench()
    bench.accounts["tabu"].report.conflicts = 48
    bench.accounts["tabu"].note_conflicts()
    assert bench.ratio() == pytest.approx(2**-1.5)


def test_crossover_leads_on_its_first_way_down_and_yields_after_setbacks():
    bench = Bench()
    crossover, settled = bench.accounts["Crossover"], bench.claims()
    crossover.note_conflicts()
    falling = bench.claims()
    assert falling["Crossover"] / falling["Weighted"] == pytest.approx(3 * 6 / 3)
    crossover.report.setbacks = 4
    assert settled["partialcol"] < settled["Crossover"]
    assert bench.claims()["partialcol"] > bench.claims()["Crossover"]


@pytest.mark.parametrize(("steps", "ratio"), [(tuning.MILLISECOND, 1), (LONG, 2.5)])
def test_only_the_winner_of_a_hard_count_is_favored(steps, ratio):
    bench = Bench()
    tabu, view = bench.accounts["tabu"], bench.view
    turn = teams.Turn(bench.team, tabu, tabu.worker, view, None, None)
    turn.findings = Findings(Report(moves=1), view.attempt.piece.colors, view.attempt.piece)
    bench.team._merge(turn, steps)
    tabu.report.conflicts = 20
    assert bench.ratio() == pytest.approx(ratio)


@pytest.mark.parametrize(
    ("conflicts", "setbacks", "waits"), [(20, 2, True), (20, 3, False), (30, 0, False)]
)
def test_late_searches_and_far_bounds_wait_while_crossover_leads(conflicts, setbacks, waits):
    bench = Bench()
    bench.accounts["Crossover"].report = Report(conflicts=conflicts, setbacks=setbacks)
    late = {"Plscol", "annealing", "Fractional"}
    assert bench.claims(stalled=3_000_000).keys() & late == (set() if waits else late)
    assert bench.claims().keys() >= late


def test_the_heavier_workers_wait_until_a_count_resists():
    early, late = Bench().claims(stalled=0), Bench().claims()
    assert early.keys() & SEARCHES == {"tabu", "short-tabu", "Weighted"}
    assert not early.keys() & {"Fractional", "Mycielski", "Probe"}
    assert late.keys() >= SEARCHES | {"Fractional", "Mycielski", "Probe"}


@pytest.mark.parametrize(("prove", "low", "high"), [(False, 0.03, 0.05), (True, 0.35, 0.55)])
def test_resting_proofs_get_little_time_unless_a_proof_is_asked_for(prove, low, high):
    claims = Bench(prove=prove).claims()
    proofs = sum(claims.get(name, 0) for name in PROOFS | {"Sat", "SatFromBelow"})
    assert low < proofs / (proofs + tuning.SEARCHES_CLAIM) < high


def test_a_proof_that_will_end_in_time_gets_its_whole_claim():
    bench = Bench()
    exhaustive = bench.accounts["Exhaustive"]
    exhaustive.report.progress = 0.01
    assert bench.claims()["Exhaustive"] < 0.1
    exhaustive.report.progress = 0.5
    assert bench.claims()["Exhaustive"] == 5


@pytest.mark.parametrize("kind", [teams.Race, teams.Rounds])
def test_a_team_deals_out_the_time_by_the_claims(kind, monkeypatch):
    bench, steps = Bench(), Counter()
    team = bench.team if kind is teams.Race else kind(bench.shared, Request(max_moves=LONG))
    monkeypatch.setattr(policy, "claims", lambda accounts, *_: {accounts[1]: 1, accounts[2]: 4})
    for _ in range(400):
        turn = team.next_turn()
        turn.findings, turn.nanoseconds = Findings(), turn.work.steps
        steps[type(turn.worker).__name__] += turn.work.steps
        team.finish(turn)
    assert steps["tabu"] / steps["Weighted"] == pytest.approx(4, rel=0.1)


@pytest.mark.parametrize("possible", [0, 1])
@pytest.mark.parametrize("limit", [{"max_moves": 20_000}, {"time_limit": 600, "target": 21}])
def test_the_search_goes_on_when_a_thread_cannot_start(monkeypatch, possible, limit):
    expected, started = pj.color("random-140-0.5-1", max_moves=20_000), []
    start = threading.Thread.start

    def start_or_fail(thread):
        if len(started) == possible:
            raise RuntimeError("can't start new thread")
        started.append(start(thread))

    monkeypatch.setattr(threading.Thread, "start", start_or_fail)
    with pytest.warns(pj.Notice, match="runs on 1 thread"):
        result = pj.color("random-140-0.5-1", threads=4, **limit)
    assert result.num_colors <= 21
    assert "target" in limit or result.coloring == expected.coloring


@pytest.mark.parametrize(
    ("asked", "prove", "share"),
    [
        ({"equitable": True}, False, 0.5),  # Every plain coloring is an answer.
        ({"separate": True}, False, 0.03),  # Only its bounds can help.
        ({"separate": True}, True, 0.5),
        ({"capacity": 2, "equitable": "sizes"}, False, 0),  # The capacity needs far more colors.
    ],
)
def test_plain_coloring_gets_the_share_that_it_can_use_beside_terms(asked, prove, share):
    graph = pj.read_graph("random-300-0.5-1")
    graph = graph.with_(weights=np.full(graph.num_edges, 2), sizes=np.sqrt(np.arange(300) / 300))
    request = Request(time_limit=100, prove=prove, options=options_of(**asked))
    team = teams.Race(Shared(Problem(graph, options=request.options), 0), request, math.inf)
    view = team._look()
    claims = policy.claims(team._accounts, view, request, LONG, 0)
    plain = sum(claim for account, claim in claims.items() if account.worker.is_plain)
    assert plain / sum(claims.values()) == pytest.approx(share)


def test_a_library_without_local_searches_leaves_them_to_the_batch_engine(monkeypatch):
    built = {"clique", "greedy", "exhaustive", "mycielski", "heavy-sets"}  # As by MSVC.
    monkeypatch.setattr(compiled, "has_worker", built.__contains__)
    team = Bench().accounts.keys()
    assert team >= PROOFS | {"Batch", "Greedy"} and not team & {*SEARCHES, "Probe"}
