"""The time to a coloring with a given number of colors, beside HEAD on the same cores.

Both sides are whole processes that read the same DIMACS file and write their coloring. Ours is
`plscol color FILE -k K` with its defaults.
"""

import argparse
import compileall
import json
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import plscol_jax as pj
from bench import peers
from bench.common import RESULTS, append_row, markdown, read_rows, renumbered, write_rows

TARGETS = {"DSJC250.5": 28, "DSJC500.1": 12, "DSJC500.5": 48, "DSJC1000.1": 20}


def seconds_to(graph: pj.Graph, k: int, solve: Callable[[], Any]) -> float:
    """The time that `solve` takes, or infinity if it gives no legal coloring with k colors."""
    began = time.perf_counter()
    colors = solve()
    took = time.perf_counter() - began
    solved = colors is not None and len(set(colors)) <= k and not len(graph.conflicts(colors))
    return took if solved else float("inf")


def _ours(file: Path, k: int, seed: int, limit: float) -> list[int] | None:
    options = map(str, ("-k", k, "--seed", seed, "--time-limit", limit, "--json"))
    command = [sys.executable, "-m", "plscol_jax", "color", str(file), *options]
    coloring = json.loads(subprocess.run(command, capture_output=True).stdout)["coloring"]
    return coloring and list(coloring.values())


def measure(name: str, solver: str, args: argparse.Namespace) -> dict[str, object]:
    """One solver's times on one graph."""
    graph, k = renumbered(pj.read_graph(name), 0), TARGETS[name]
    with peers.dimacs_file(graph) as file:
        solve: Callable[..., Any] = partial(_ours, file, k)
        if solver == "head":
            solve = partial(peers.Head(args.head.resolve(), file.parent).solve, graph, k)
        times = [seconds_to(graph, k, partial(solve, s, args.limit)) for s in range(args.seeds)]
    return {
        "median": round(median(times), 2),
        "times": " ".join(f"{seconds:.2f}" for seconds in times),
    }


def main() -> None:
    """Measure each graph and solver, and print the medians."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--head", type=Path, help="the path of HEAD's program")
    parser.add_argument("--seeds", type=int, default=10, help="runs for each median")
    parser.add_argument("--limit", type=float, default=20, help="seconds after which a run fails")
    parser.add_argument("--out", type=Path, default=RESULTS / "targets.csv", help="the results")
    args = parser.parse_args()
    # pip does this when it installs. In a checkout, Python may be set never to save its bytecode.
    compileall.compile_dir(Path(pj.__file__).parent, quiet=1)
    solvers = ["ours", *(["head"] if args.head else [])]
    write_rows(args.out, [row for row in read_rows(args.out) if row["solver"] not in solvers])
    for name, k in TARGETS.items():
        for solver in solvers:
            key = {"graph": name, "k": k, "solver": solver, "limit": args.limit}
            append_row(args.out, key | measure(name, solver, args))
    medians = {(row["graph"], row["solver"]): row["median"] for row in read_rows(args.out)}
    rows = [[name, *(medians[name, solver] for solver in solvers)] for name in TARGETS]
    print(markdown(["Graph", *solvers], rows))


if __name__ == "__main__":
    main()
