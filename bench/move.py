"""Where a move of the dense tabu kernel spends its instructions, mispredictions and time.

It needs an x86-64 processor with AVX2, and g++, addr2line, valgrind and perf.
"""

import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from bench.common import RESULTS, markdown, write_rows

KERNELS = Path(__file__).parents[1] / "plscol_jax" / "cpp" / "kernels"
PATHS = {"avx2": ("-mavx2", "-mbmi", "-mbmi2", "-mpopcnt"), "128": ("-msse4.2", "-mpopcnt")}
VERTICES, COLORS, COUNTED_MOVES, TIMED_MOVES = 500, 47, 300_000, 10_000_000
PARTS = {
    "apply": "Updating two rows and the summaries",
    "recompute": "Recomputing stale summaries",
    "count_best_moves": "Counting the best moves",
    "best_move": "Finding the drawn one",
    "release": "Ending bans",
    "unblock_aspiring": "Aspiration",
    "run": "The rest: draws, tenure and records",
}
"""By function. Code belongs to the first of them that it is inlined in."""


def _output(*command: object, given: str | None = None) -> str:
    words = list(map(str, command))
    return subprocess.run(words, input=given, capture_output=True, text=True, check=True).stdout


def _by_part(program: Path, amounts: Counter[int]) -> Counter[str]:
    """Sum the amounts of the program's addresses. Those outside the kernel are dropped."""
    listing = _output("addr2line", "-afiCe", program, given="\n".join(map(hex, amounts)))
    sums: Counter[str] = Counter()
    for frames in f"\n{listing}".split("\n0x")[1:]:
        address, *lines = frames.splitlines()
        names = re.findall(r"\w+", " ".join(lines[::2]))  # The other lines name files.
        if part := next((part for part in PARTS if part in names), None):
            sums[part] += amounts[int(address, 16)]
    return sums


def _counts(program: Path) -> tuple[Counter[str], Counter[str]]:
    """The instructions, and the branches that Valgrind's model mispredicts."""
    saved = program.with_suffix(".counts")
    options = ("--dump-instr=yes", "--dump-line=no", "--compress-pos=no", "--branch-sim=yes")
    valgrind = ("valgrind", "--tool=callgrind", f"--callgrind-out-file={saved}", *options)
    _output(*valgrind, program, VERTICES, COLORS, COUNTED_MOVES)
    instructions, missed, previous = Counter[int](), Counter[int](), ""
    for line in saved.read_text().splitlines():
        if line.startswith("0x") and not previous.startswith("calls="):  # Not a callee's total.
            address, executed, _, mispredicted, *_ = (*line.split(), "0", "0")
            instructions[int(address, 16)] += int(executed)
            missed[int(address, 16)] += int(mispredicted)
        previous = line
    return _by_part(program, instructions), _by_part(program, missed)


def _samples(program: Path) -> Counter[str]:
    saved = program.with_suffix(".samples")
    _output("perf", "record", "-o", saved, program, VERTICES, COLORS, TIMED_MOVES)
    addresses = _output("perf", "script", "-i", saved, "-F", "ip").split()
    return _by_part(program, Counter(int(address, 16) for address in addresses))


def main() -> None:
    """Print and save the breakdown for each path."""
    rows = []
    for path, flags in PATHS.items():
        with tempfile.TemporaryDirectory() as folder:
            program = Path(folder, "move")
            sources = (
                Path(__file__).with_suffix(".cc"),
                KERNELS / "dense.cc",
                KERNELS / "scratch.cc",
            )
            options = ("-std=c++17", "-O3", "-g", "-no-pie", f"-DPLSCOL_PATH={path}", *flags)
            _output("g++", *options, *sources, "-o", program)
            (instructions, missed), samples = _counts(program), _samples(program)
        for part, title in PARTS.items():
            row = {"path": path, "part": title}
            row["instructions"] = f"{instructions[part] / COUNTED_MOVES:.0f}"
            row["mispredicted"] = f"{missed[part] / COUNTED_MOVES:.2f}"
            rows.append(row | {"time": f"{samples[part] / samples.total():.0%}"})
    write_rows(RESULTS / "move.csv", rows)
    print(markdown(list(rows[0]), [list(row.values()) for row in rows]))


if __name__ == "__main__":
    main()
