"""`plscol color`: colors one graph, and prints or saves the result."""

import argparse
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from plscol_jax.cli import options, output, problems, solutions
from plscol_jax.cli.interrupts import catch_interrupts
from plscol_jax.cli.main import INTERRUPTED
from plscol_jax.cli.subject import add_constraints, add_subject
from plscol_jax.errors import notify, printable
from plscol_jax.graphs.reading import describe
from plscol_jax.methods.parameters import METHODS
from plscol_jax.solver.request import MEMBERS, Request
from plscol_jax.solver.result import Result, headline, plural
from plscol_jax.solver.solve import solve

_MAX_LISTED = 2_000  # Vertices. More labels would scroll the result off the screen.
_MAX_LISTED_FAULTS = 200  # More than anyone would settle by hand.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.usage = "%(prog)s GRAPH [-k K] [--time-limit S] [-o FILE] [other options]"
    add = parser.add_argument_group("the search").add_argument
    add("-k", type=options.whole, help="look only for a coloring with at most K colors")
    add("--target", type=options.whole, metavar="K", help="stop on reaching K colors")
    add(
        "--time-limit",
        type=options.seconds,
        metavar="S",
        help="stop after S seconds (default: when progress has stalled)",
    )
    add(
        "--max-moves",
        type=options.whole,
        metavar="N",
        help="stop after N moves, with the same result on any number of threads",
    )
    add("--prove", action="store_true", help="go on until the count is proven optimal, or a limit")
    add("--seed", type=options.whole, default=0, metavar="S", help="the seed (default: 0)")
    add(
        "--balance",
        action="store_true",
        help="even out the classes; --equitable uses all K colors",
    )
    add = parser.add_argument_group("the output").add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="save the coloring as .csv, .tsv, .xlsx, .json, .geojson or .sol; - prints it",
    )
    add(
        "--output-format",
        choices=solutions.FORMATS,
        help="the format for -o (default: from the file's name, or else csv)",
    )
    add("--json", action="store_true", help="print one JSON object, with the coloring")
    add(
        "--classes",
        action=argparse.BooleanOptionalAction,
        help=f"list each color's vertices (default: up to {_MAX_LISTED} vertices, without -o)",
    )
    add("--explain", action="store_true", help="name the bound's proof, and the undecided counts")
    add("--plot", metavar="FILE", help=f"save a picture as {', '.join(output.PICTURES)}")
    problems.add_problem_options(parser)
    add_subject(parser)
    options.add_hardware_options(parser)
    add = parser.add_argument_group("the method").add_argument
    add(
        "--method",
        choices=list(METHODS),
        default="auto",
        metavar="NAME",
        help="one of %(choices)s (default: auto)",
    )
    add(
        "--members",
        dest="parameter_members",
        metavar="A+B",
        help=f"the default method's searches, joined by +: {', '.join(MEMBERS)} (default: all)",
    )
    options.add_parameter_options(parser, without="members")


def run(args: argparse.Namespace) -> int:
    """Color each graph of the file. The exit code is 1 unless all get a full, legal coloring."""
    started = time.monotonic()
    problems.settle_colors(args)
    request = Request(
        k=args.k,
        time_limit=args.time_limit,
        seed=args.seed,
        method=args.method,
        target=args.target,
        max_moves=args.max_moves,
        balance=args.balance,
        prove=args.prove,
        hardware=options.hardware_from(args),
        parameters=options.parameters_from(args),
    )
    output.check_paths(args)
    graphs, asked = problems.load_problems(args)
    request = replace(request, options=asked)
    start = asked.start if asked and asked.start else {}
    colors = max(args.k or 0, max(start.values(), default=-1) + 1)  # Forbidding leaves these open.
    rules = len(asked.together) + len(asked.before) if asked and args.k is None else 0
    graphs = add_constraints(graphs, args, colors, rules)
    output.check_fit(graphs, args)
    with catch_interrupts() as received:
        results = solve(graphs, request, started, None, lambda: bool(received), sys.stderr.isatty())
        _deliver(results, args)
    if results[0].interrupted:
        notify("the search was interrupted; this is the best result so far")
        return INTERRUPTED
    return int(any(result.status not in ("optimal", "feasible") for result in results))


def _deliver(results: Sequence[Result], args: argparse.Namespace) -> None:
    """Save first, so that a closed pipe loses nothing, and print even if saving fails."""
    saved = False
    try:
        saved = output.save_colorings(results, args)
    finally:
        if args.json:
            sys.stdout.write(solutions.render(results, "json").decode())
        else:
            rescue = args.output is not None and not saved
            vertices = sum(result.graph.num_vertices for result in results)
            small = args.output is None and vertices <= _MAX_LISTED
            classes = rescue or (small if args.classes is None else args.classes)
            stream = sys.stderr if args.output == "-" else sys.stdout
            for result in results:
                print("\n".join(map(printable, _report(result, args, classes))), file=stream)
    output.save_picture(results[0], args)


def _report(result: Result, args: argparse.Namespace, classes: bool) -> Iterator[str]:
    graph = result.graph
    vertices = plural(graph.num_vertices, "vertex", "vertices")
    yield f"{graph.name}: {vertices}, {plural(graph.num_edges, 'edge')}"
    yield f"{headline(result, args.k)} ({result.seconds:.2f} s)"
    yield f"read as {describe(graph)}"
    if args.explain or result.colors is None:
        yield from (result.explain() if args.explain else result.explain(names=20)).split("\n")
    yield from _faults_and_moves(result)
    has_loads = graph.sizes is not None and (args.sizes or args.capacity or args.equitable)
    loads = [f"{load:.12g}" for load in result.loads or ()] if has_loads else []
    if classes and result.classes:
        colors = [f"{color:5}" for color in range(len(result.classes))]
        colors = [printable(name) for name in graph.color_names] or colors
        width = max(map(len, ["color", *colors]))
        yield f"{'color':{width}}   size  {'   load  ' * bool(loads)}vertices"
        for color, members in enumerate(result.classes):
            load = f"{loads[color]:>7}  " if loads else ""
            listed = ", ".join(map(str, members))
            yield f"{colors[color]:{width}}  {len(members):5}  {load}{listed}".rstrip()
    elif result.sizes:
        if graph.color_names:
            yield "colors: " + ", ".join(map(str, graph.color_names[: len(result.sizes)]))
        yield "class sizes: " + " ".join(map(str, result.sizes))
        if loads:
            yield "class loads: " + " ".join(loads)
        if args.output is None and args.classes is None:
            notify("to get each vertex's color, add -o FILE, --json or --classes")


def _faults_and_moves(result: Result) -> Iterator[str]:
    coloring = result.coloring if result.conflicts else None
    lists: dict[str, Sequence[object] | None] = {
        "in conflict": [
            f"{u} -- {v} (color {coloring[u]})" for u, v in result.conflicts if coloring
        ],
        "left out": result.uncolored,
        "moved": result.moved,
    }
    for name, items in lists.items():
        if items:
            more = len(items) - _MAX_LISTED_FAULTS
            yield f"{name} ({len(items)}):"
            yield from (f"  {item}" for item in items[:_MAX_LISTED_FAULTS])
            if more > 0:
                yield f"  and {more} more, which --json lists"
    if result.moved == []:
        yield "no vertex has moved"
