"""Every constant that decides how the workers share the time, each with its reason.

Work is counted in steps of about a nanosecond. `roles.py` has the claim of each role.
"""

MILLISECOND = 1_000_000

# Slices and rounds

# Slices are short while counts fall quickly, and grow until Python takes under 1% of the time.
MIN_SLICE, MAX_SLICE = MILLISECOND // 2, 45 * MILLISECOND
# A round has work for a few threads, since it must be the same on any number of them.
SLICES_PER_ROUND = 3
# A role that cannot use its time saves up no more than this, so that it starves no other later.
MAX_SAVED_SLICES = 4
# A search that only a proof can end is planned to go on as long again, and at least this long.
MIN_OPEN_ENDED_STEPS = 10_000 * MILLISECOND

# Memory

# Searches run side by side only while their tables, at up to 8 bytes a cell, fit in 4 GiB.
MAX_RUNNING_CELLS = 2**29
# A search gets another copy only while the tables of all its copies fit in this many bytes.
MAX_ROLE_BYTES = 900 << 20
# A cost search stands aside above this many vertices times colors. Its table then takes 512 MiB.
MAX_COST_CELLS = 2**26

# Giving up, where the caller has set no limit

# The search ends when a count has resisted this many moves for each pair of vertices, within these
# limits. A huge graph gets some moves for each vertex, and a given k gets several times as many.
PATIENCE_PER_PAIR, MIN_PATIENCE, MAX_PATIENCE = 25, 10_000, 4_000_000
MIN_PATIENCE_PER_VERTEX, PATIENCE_FACTOR_FOR_K = 10, 5
# A problem with terms gets these moves more. Its improvements come more rarely.
COST_PATIENCE_PER_PAIR, MIN_COST_PATIENCE, MAX_COST_PATIENCE = 200, 20_000, 3_000_000
MIN_COST_PATIENCE_PER_VERTEX = 80
# With very many colors a cost search's moves are slow, so this many steps count as one at least.
STEPS_PER_SLOW_MOVE = 20_000
# The workers that make no moves get at most this many steps each, shared by the graphs of a batch.
MAX_UNTIMED_STEPS = 15_000 * MILLISECOND
# Under `max_moves`, each of them may take about as long as a few times those moves.
STEPS_PER_MOVE, MIN_STEPS_UNDER_MAX_MOVES = 500, 5 * MILLISECOND
# A proof is finished if it is estimated to take no longer than this.
UNTIMED_PROOF_STEPS = 70 * MILLISECOND

# Problems with terms

# Plain coloring's part of the time while its colorings may help, and when only its bounds can.
PLAIN_LEADING_SHARE, PLAIN_RESTING_SHARE = 0.5, 0.03
# Its part where its colorings are only starts for an objective. They win on planted graphs.
PLAIN_HINTS_SHARE = 0.2
# An objective that needs no k is searched with so many empty classes, which vertices pass through.
SPARE_CLASSES = 3
# With no more conflicts than this, or vertices left out, a legal coloring may well exist.
FEW_FAULTS, FEW_FAULTS_PER_VERTEX = 10, 0.02
# Wide separations leave many colors to save. So an attempt that succeeds within these moves doubles
# the number of colors that the next one takes away, and any other halves it.
STRIDE_MOVES_PER_VERTEX = 10

# The local searches, which compete by their conflicts

# Their claims are scaled to this sum, whichever of them leads.
SEARCHES_CLAIM = 10
# Searches whose conflicts differ by much less than this are doing about equally well.
CONFLICTS_OFFSET = 8
# The conflicts of a search that has settled wander by about a tenth, so a record must beat that.
CLEARLY_LOWER = 0.85
# A search with twice the leader's conflicts keeps a sixteenth of its claim. It keeps a third while
# its conflicts are still falling, since the best searches are slow to start.
LAG_POWER, LAG_POWER_WHILE_FALLING = 4, 1.5
# A search that converges shows its worth only at the end. So it has three times its claim on its
# first way down, as long as it has at most three times the leader's conflicts.
EARLY_BONUS, MAX_EARLY_LAG = 3, 3
# No search gets less than this part of the leader's time, so that each can still show promise.
MIN_SEARCH_SHARE = 0.015
# Only this many of crossover's failures raise the others' claims, so that it keeps a part.
MAX_SETBACKS = 5
# The search that won the last hard count is the likeliest to win the next, even from behind. A
# count is hard if it took this many steps.
WIN_BONUS, HARD_COUNT_STEPS = 1.5, 300 * MILLISECOND
# A search is young for this many steps per vertex. By then the edge weights have grown, on the
# graphs where they win.
YOUNG_STEPS_PER_VERTEX = 1_500_000
# Most small graphs are settled within this many moves, so the late searches wait that long.
LATE_SEARCH_MOVES = 300_000
# In a timed search they wait this many times as long while crossover leads, as it then mostly
# succeeds without them. It leads with at most so many setbacks and times the fewest conflicts.
LEADING_DELAY, MAX_LEADING_SETBACKS, MAX_LEADING_LAG = 6, 2, 1.25

# The other workers, each of which judges its own promise

# A worker without promise rests, and keeps this part of its claim. Together the resting workers
# take about 4% of the time, so a bound can still rise while the searches keep nearly all of it.
RESTING_SHARE = 0.015
MYCIELSKI_RESTING_SHARE, SAT_RESTING_SHARE, WEIGHTS_RESTING_SHARE = 0.003, 0.03, 0.05
# When a proof is asked for, the resting proofs get about as much time as the local searches.
PROVING_SHARE = 0.4
# A clique search or a proof gets a trial of this many steps per pair of vertices, up to a limit.
TRIAL_STEPS_PER_PAIR, MAX_TRIAL_STEPS = 300, 200 * MILLISECOND
# Lists that have defeated the greedy start get at least this long a trial of exhaustive search.
MIN_LIST_TRIAL_STEPS = 20 * MILLISECOND
# A proof has a chance if the goal is this near to the bound, or the graph is this small.
NEAR_RATIO, NEAR_GAP, SMALL_GRAPH = 1.3, 2, 100
# The heavier proofs wait until a count has resisted this many moves, as it may be about to fall.
LATE_MOVES_PER_PAIR, MAX_LATE_MOVES = 10, 200_000
# Far above the bound, linear programs wait this many times as long. By then crossover has mostly
# finished with a small graph.
FAR_BOUND_DELAY = 10
# In a large structured graph the clique still grows after seconds, so it gets a part of the limit.
CLIQUE_SHARE, MAX_CLIQUE_STEPS = 0.05, 3000 * MILLISECOND
# A probe that finds a hidden coloring at all mostly does so within this many steps.
PROBE_STEPS_PER_PAIR = 300
# Iterated greedy can go this many passes without saving a color, and then save one.
GREEDY_PASSES, MAX_GREEDY_STEPS = 300, 1500 * MILLISECOND
# Far above a given k, its colorings are of use only while they improve within this many passes.
GREEDY_BURST = 20
# It also goes on while its own colorings improve, unless they lag by more than this ratio. On a
# large structured graph, a start that is far behind for a hundred passes can still win.
GREEDY_LAG, LARGE_GREEDY_LAG, LARGE_GRAPH = 1.1, 1.5, 5_000
# Mycielski graphs of more than 40 vertices are sparser than this.
MAX_MYCIELSKI_DENSITY = 0.25
# SAT cannot tell how far it has got. What it settles at all, it mostly settles in this time. It
# gets that for each count, until it has failed at this many counts.
SAT_TRIAL_STEPS, MAX_SAT_TRIALS = 1000 * MILLISECOND, 2
# Where the lists defeat the local searches, SAT is the likeliest to end the problem.
SAT_SHARE_WITHOUT_COLORING = 0.7
# Column generation gets this trial, and goes on for this long while it may reach the goal.
WEIGHTS_TRIAL_STEPS, MAX_WEIGHTS_STEPS = 300 * MILLISECOND, 8000 * MILLISECOND
