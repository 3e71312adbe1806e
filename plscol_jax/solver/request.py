"""What the caller asks of the solver."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from plscol_jax.arguments import check_time_limit, usable_cores, whole
from plscol_jax.batch.jobs import Hardware
from plscol_jax.errors import InputError
from plscol_jax.methods.parameters import PARAMETERS, resolve

if TYPE_CHECKING:
    from plscol_jax.solver.terms.options import Options

FAULTS = ("conflicts", "uncolored")
"""The objectives that allow faults, for when k colors are too few."""
NEED_NO_K = ("sum", "heaviest", "shots")
OBJECTIVES = (*FAULTS, "proximity", *NEED_NO_K)
MEMBERS = (
    *("crossover", "weighted", "tabu", "plscol", "annealing", "partialcol", "edge-weights"),
    *("extraction", "probe", "tight", "symmetric", "orbits"),
)
_ALL_MEMBERS = frozenset(MEMBERS)


@dataclass(frozen=True)
class Request:
    """The arguments of `color` that hold for every graph of a batch, checked."""

    k: int | None = None
    time_limit: float | None = None
    seed: int = 0
    method: Any = "auto"
    target: int | None = None
    max_moves: int | None = None
    balance: bool = False
    hardware: Hardware = field(default_factory=Hardware)
    parameters: Mapping[str, Any] = field(default_factory=dict)
    graphs: int = 1  # How many the batch has.
    prove: bool = False
    options: "Options | None" = None  # What is asked beyond plain coloring.

    def __post_init__(self) -> None:
        for name in ("k", "seed", "target", "max_moves"):
            if name == "seed" or getattr(self, name) is not None:
                object.__setattr__(self, name, whole(getattr(self, name), name))
        object.__setattr__(self, "time_limit", check_time_limit(self.time_limit))
        if self.prove not in (True, False):
            raise InputError(f"prove must be True or False, not {self.prove!r}")
        if self.k is not None and self.target is not None:
            raise InputError("give k or target, not both: k, or a list of names, sets the colors")
        if self.options is not None:
            self.options.check_request(self)
        if self.hardware.kernel == "cuda" or self.hardware.devices > 1:
            from plscol_jax.batch.capacity import check_hardware  # This imports JAX.

            check_hardware(self.hardware)  # A proof may end the call before any search would.
        if self.parameters or self.method != "auto":
            self._check_method()

    def _check_method(self) -> None:
        method = self.method
        if not isinstance(method, str):
            from plscol_jax.methods.catalog import get_method  # This imports JAX.

            method = get_method(method)
        resolve(method, self.method_parameters)
        if unknown := self.members.difference(MEMBERS):
            names = ", ".join(MEMBERS)
            raise InputError(
                f"members must be all, or some of {names} joined by +, not {min(unknown)!r}"
            )

    @property
    def members(self) -> frozenset[str]:
        """The searches that the default method is to use."""
        chosen = self.parameters.get("members")
        if chosen is None:
            return _ALL_MEMBERS
        text = chosen if isinstance(chosen, str) else "+".join(PARAMETERS["members"].check(chosen))
        return _ALL_MEMBERS if "all" in text.split("+") else frozenset(text.split("+"))

    @property
    def method_parameters(self) -> Mapping[str, Any]:
        """The parameters for the batch engine, whose own portfolio has only some of the members."""
        chosen = self.parameters.get("members")
        if (
            self.method == "auto"
            and isinstance(chosen, str)
            and chosen not in PARAMETERS["members"].choices
        ):
            return {**self.parameters, "members": "all"}
        return self.parameters

    @property
    def timed(self) -> bool:
        """Whether only the clock or a proof ends the search. If not, nothing may read the clock."""
        return (self.time_limit is not None or self.prove) and self.max_moves is None

    @property
    def threads(self) -> int:
        """The number of threads to use."""
        return self.hardware.threads or usable_cores()


def options_of(**given: Any) -> "Options | None":
    """The arguments of `color` that ask for terms, checked, or None if they ask for none."""
    if all(value is None or value is False for value in given.values()):
        return None
    from plscol_jax.solver.terms.options import Options

    options = Options(**given)
    return options if options.names else None
