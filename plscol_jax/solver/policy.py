"""How the workers of a problem share the time, and when they give up.

Each role has a claim, and gets time in proportion to it. The local searches compete by their
conflicts, and every other worker judges its own promise. Nothing here reads a clock, so the same
policy serves searches that must be repeatable.
"""

import math
from collections.abc import Sequence

from plscol_jax.solver import tuning
from plscol_jax.solver.request import Request
from plscol_jax.solver.roles import Account
from plscol_jax.solver.workers.base import Situation, View


def patience(view: View, request: Request) -> int:
    """The moves without progress after which a search with no limit gives up."""
    moves = 0
    if view.plain_share >= tuning.PLAIN_LEADING_SHARE:
        n, most = view.attempt.graph.num_vertices, tuning.MAX_PATIENCE
        moves = min(tuning.PATIENCE_PER_PAIR * n * n, most, 2 * most // request.graphs)
        moves = max(moves, tuning.MIN_PATIENCE_PER_VERTEX * n, tuning.MIN_PATIENCE)
        moves *= 1 if request.k is None else tuning.PATIENCE_FACTOR_FOR_K
    if goal := view.repair or view.improve:
        n, most = len(goal.start), tuning.MAX_COST_PATIENCE
        own = min(tuning.COST_PATIENCE_PER_PAIR * n * n, most, 2 * most // request.graphs)
        own = max(own, tuning.MIN_COST_PATIENCE_PER_VERTEX * n, tuning.MIN_COST_PATIENCE)
        moves += int(goal.patience * own)
    return moves


def plain_share(view: View, request: Request) -> float:
    """Plain coloring's part of the work beside the cost searches. It has all the proofs."""
    return tuning.PLAIN_LEADING_SHARE if request.prove else view.plain_share


def claims(
    accounts: Sequence[Account], view: View, request: Request, time_left: float, stalled: int
) -> dict[Account, float]:
    """The claims of the roles that have work. `stalled` counts the moves since any progress."""
    wanted = [a for a in accounts if (view.plain_share or not a.worker.is_plain)]
    active = [a for a in wanted if not a.report.unable and a.worker.has_work(view)]
    plain = [account for account in active if account.worker.is_plain]
    found = _plain_claims(plain, view, request, time_left, stalled)
    if not (others := [account for account in active if not account.worker.is_plain]):
        return found
    share = plain_share(view, request)
    rest = sum(found.values()) * (1 - share) / share if found else 1
    total = sum(account.role.claim for account in others)
    return {account: rest * account.role.claim / total for account in others} | found


def _plain_claims(
    active: Sequence[Account], view: View, request: Request, time_left: float, stalled: int
) -> dict[Account, float]:
    searches = [account for account in active if account.worker.runs_in_copies]
    n = view.attempt.graph.num_vertices
    delay = tuning.LEADING_DELAY if request.timed and _crossover_leads(searches) else 1
    warm = [a for a in searches if stalled >= _warm_up(a, n) * (delay if a.role.late else 1)]
    found = _search_claims(warm or searches, n)
    now = Situation(view, request, time_left, stalled if searches else math.inf, delay)
    has_quick_proof = False
    for account in active:
        if not account.worker.makes_moves and (part := account.worker.promise(account, now)):
            has_quick_proof |= part == 1 and account.spent < tuning.MAX_TRIAL_STEPS
            found[account] = account.role.claim * part
    if not has_quick_proof:  # Loading JAX takes seconds, which a quick proof may save.
        found |= {account: account.role.claim for account in active if account.worker.needs_jax}
    return found


def note_win(winner: Account, accounts: Sequence[Account], steps: int) -> None:
    """Credit a search that has won a count after so many steps. An easy count shows nothing."""
    if steps >= tuning.HARD_COUNT_STEPS:
        for account in accounts:
            account.wins = account.wins / 2 + (account is winner)


def _crossover_leads(searches: Sequence[Account]) -> bool:
    """Whether crossover has had few setbacks, and about as few conflicts as any search."""
    conflicts = (account.report.conflicts for account in searches if account.tried)
    most = tuning.MAX_LEADING_LAG * (min(conflicts, default=0) + tuning.CONFLICTS_OFFSET)
    return any(
        a.role.converges
        and a.report.setbacks <= tuning.MAX_LEADING_SETBACKS
        and a.report.conflicts + tuning.CONFLICTS_OFFSET <= most
        for a in searches
    )


def _warm_up(account: Account, vertices: int) -> int:
    return max(account.role.warm_up * vertices, tuning.LATE_SEARCH_MOVES * account.role.late)


def _search_claims(searches: Sequence[Account], vertices: int) -> dict[Account, float]:
    """The local searches' claims, which sum to the same whichever of them leads."""
    if not searches:
        return {}
    setbacks = min(max(account.report.setbacks for account in searches), tuning.MAX_SETBACKS)
    young = tuning.YOUNG_STEPS_PER_VERTEX * vertices
    scales = {a: a.role.early_scale if a.tried < young else 1 for a in searches}
    scores = {
        a: a.report.conflicts * scale + tuning.CONFLICTS_OFFSET for a, scale in scales.items()
    }
    leader, found = min(scores.values()), {}
    for account, score in scores.items():
        role, lag = account.role, 1 if score == math.inf else score / leader
        claim = (role.claim + role.gain * setbacks) * (1 + tuning.WIN_BONUS * account.wins)
        if role.converges and account.is_falling and not setbacks and lag <= tuning.MAX_EARLY_LAG:
            found[account] = tuning.EARLY_BONUS * claim
        elif account.is_falling or account.wins >= 1:
            found[account] = claim / lag**tuning.LAG_POWER_WHILE_FALLING
        else:
            found[account] = claim / lag**tuning.LAG_POWER
    least = tuning.MIN_SEARCH_SHARE * max(found.values())
    total = sum(max(claim, least) for claim in found.values())
    return {a: tuning.SEARCHES_CLAIM * max(claim, least) / total for a, claim in found.items()}
