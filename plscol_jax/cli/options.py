"""The options and the kinds of value that several commands share."""

import argparse
import math
from typing import Any

from plscol_jax.arguments import KERNELS, MATCHINGS, read_real, read_whole
from plscol_jax.batch.jobs import Hardware
from plscol_jax.errors import InputError
from plscol_jax.methods.parameters import METHODS, PARAMETERS


def whole(text: str, least: int = 0) -> int:
    """A whole number below 2**64, written as 50000000, 50_000_000 or 5e7."""
    try:
        return read_whole(text, "it", least)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def count(text: str) -> int:
    """Like `whole`, but at least 1."""
    return whole(text, 1)


def seconds(text: str) -> float:
    """A finite number of seconds, 0 or more."""
    if not 0 <= (value := read_real(text)) < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds")
    return value


def add_hardware_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that `hardware_from` reads."""
    group = parser.add_argument_group("hardware")
    group.add_argument(
        "--kernel",
        choices=KERNELS,
        default=Hardware.kernel,
        help="a named method's search kernel; all give the same runs (default: the fastest that "
        "works here). The default method of `color` heeds only cuda, which adds runs on the GPU",
    )
    group.add_argument(
        "--threads",
        type=count,
        metavar="T",
        help="threads that search on the CPU (default: every usable core)",
    )
    group.add_argument(
        "--devices",
        type=count,
        default=Hardware.devices,
        metavar="N",
        help="JAX devices to spread the runs over (default: one)",
    )
    group.add_argument(
        "--matching",
        choices=MATCHINGS,
        default=Hardware.matching,
        help="match classes with SciPy on the host, or with optax on the device (default: host)",
    )


def hardware_from(args: argparse.Namespace) -> Hardware:
    """The hardware that the command line asks for."""
    return Hardware(args.kernel, args.threads, args.devices, args.matching)


def add_parameter_options(parser: argparse.ArgumentParser, without: str = "") -> None:
    """Add one option for each parameter of the methods, which `parameters_from` reads."""
    group = parser.add_argument_group("parameters of the named methods")
    for name, parameter in PARAMETERS.items():
        if name == without:
            continue
        group.add_argument(
            "--" + name.replace("_", "-"),
            dest=f"parameter_{name}",
            metavar="VALUE",
            help=f"{parameter.help} ({parameter.range}; {_defaults(name)})".replace("%", "%%"),
        )


def _defaults(name: str) -> str:
    """A parameter's default in each method that has it."""
    methods: dict[Any, list[str]] = {}
    for method, values in METHODS.items():
        if name in values:
            methods.setdefault(values[name], []).append(method)
    return "default " + "; ".join(f"{value} in {', '.join(m)}" for value, m in methods.items())


def parameters_from(args: argparse.Namespace) -> dict[str, Any]:
    """The parameters that the command line sets, parsed."""
    texts = {name: getattr(args, f"parameter_{name}") for name in PARAMETERS}
    given = {name: text for name, text in texts.items() if text is not None}
    # The solver checks `members` itself, since it has more of them than the method `auto`.
    return {n: text if n == "members" else PARAMETERS[n].parse(text) for n, text in given.items()}
