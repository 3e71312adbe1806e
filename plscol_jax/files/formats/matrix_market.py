"""Matrix Market: a square matrix, whose nonzero entries off the diagonal are the edges.

SciPy's reader refuses common variants of the header, and allocates whatever a header claims.
"""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plscol_jax.errors import notify
from plscol_jax.files.formats.cuts import OVERRIDE, check_last_number
from plscol_jax.files.options import Options
from plscol_jax.files.scanner import Block, filled_blocks, scan, whole_number
from plscol_jax.files.text import Text
from plscol_jax.graphs.building import join_pairs
from plscol_jax.graphs.graph import Graph
from plscol_jax.graphs.limits import check_size
from plscol_jax.graphs.matrices import from_entries

Entries = tuple[NDArray[np.integer], NDArray[Any]]  # (m, 2) places and their (m,) values.

_COMMENTS = b"%#"
_MIRRORED = {"symmetric", "skew-symmetric", "hermitian"}
_REAL_FIELD = re.compile("real|double|float|int")  # Also within a word, as in `unsigned-integer`.


def read(text: Text, options: Options) -> Graph:
    """Read the coordinate or the array layout. The labels are 1 to N."""
    banner, sizes, line = _read_header(text)
    if (n := sizes[0]) != sizes[1]:
        cause = f"the matrix is {n:,} by {sizes[1]:,}; a graph's matrix is square"
        raise text.error(f"{cause}; to color its columns, give --matrix-columns", line)
    if "array" in banner:
        pairs, entries = _read_array(text, line + 1, sizes, banner)
    else:
        values = 2 if "complex" in banner else int(any(map(_REAL_FIELD.search, banner)))
        pairs, entries = _read_coordinates(text, line + 1, sizes, values, options.check_counts)
    return from_entries(pairs, entries, range(1, n + 1), text.where)


def read_pattern(text: Text) -> tuple[NDArray[np.integer], int, Sequence[Hashable]]:
    """The (m, 2) places of any matrix's entries, even stored zeros; its rows; its column labels."""
    banner, sizes, line = _read_header(text)
    if "array" in banner:
        places = _read_array(text, line + 1, sizes, banner)[0]
    else:
        places = _read_coordinates(text, line + 1, sizes, 0, True)[0]
    if not _MIRRORED.isdisjoint(banner):
        places = np.concatenate([places, places[:, ::-1]])
    return places, sizes[0], range(1, sizes[1] + 1)


def _read_header(text: Text) -> tuple[list[str], list[int], int]:
    """The words of the banner, the numbers of the size line, and its line number."""
    found = re.search(rb"(?i)matrixmarket(.*)", text.data[:4096])
    banner = found[1].decode(errors="replace").lower().split() if found else []
    sizes, line = _read_sizes(text, 2 if "array" in banner else 3)
    check_size(text.place(line), max(sizes[:2]), sum(sizes[2:]) // 2)
    if sizes[0] != sizes[1] and not _MIRRORED.isdisjoint(banner):
        raise text.error(f"a {sizes[0]:,} by {sizes[1]:,} matrix cannot be symmetric", line)
    return banner, sizes, line


def _read_sizes(text: Text, count: int) -> tuple[list[int], int]:
    """The numbers of the size line, and its line number."""
    block = next(filled_blocks(text, _COMMENTS), None)
    if block is None:
        raise text.error("there is no size line; is the file cut off?", text.last_line)
    line, words = int(block.lines[0]), block.words(0)
    above = [content for _, content in zip(range(line - 1), text.lines(), strict=False)]
    comment = next((content for _, content in reversed(above) if content.strip()), "")
    hidden = re.fullmatch(r"%+\s*([0-9]{1,18})\s+(\1)\s+([0-9]{1,18})\s*", comment)
    if hidden and count == 3:  # The size line as a comment, so that edge-list readers skip it.
        rows = sum(len(block.first) for block in scan(text, _COMMENTS))
        if len(words) != 3 or words[0] != words[1] or rows == int(hidden[3]):
            return [int(word) for word in hidden.groups()], line - 1
    sizes = [size for word in words if (size := whole_number(word)) is not None]
    if not len(words) == len(sizes) == count:
        raise block.error(0, f"expected the size line, `ROWS COLUMNS{' ENTRIES' * (count == 3)}`")
    return sizes, line


def _read_coordinates(
    text: Text, start: int, sizes: list[int], values: int, check_counts: bool
) -> Entries:
    parts, numbers, listed, stated = [], [np.zeros(0)], 0, sizes[2]
    for block in scan(text, _COMMENTS, start):
        rows = np.arange(len(block.first))
        cause = f"an entry needs a row, a column{' and a value' * bool(values)}"
        block.require(rows, (block.counts >= 2 + values) & (block.counts <= 4), cause)
        entries = np.stack([block.vertices(block.first + i, sizes[i]) for i in (0, 1)], axis=1)
        listed += len(entries)
        if values:
            found = _values(block, 2, values)
            entries = entries[found != 0]
            numbers.append(found[found != 0])
        parts.append(entries)
    pairs = join_pairs(parts)
    counts = f"the size line says {stated:,} entries, but the file lists {listed:,}"
    if check_counts and listed < stated:
        raise text.error(f"{counts} and seems cut off; {OVERRIDE}", text.last_line)
    if check_counts and not values:
        check_last_number(text, pairs + 1, sizes[1])
    if listed > stated:
        notify(f"{text.where}: {counts}; all of them are read")
    if len(pairs) < listed:
        notify(f"{text.where}: {listed - len(pairs):,} of the entries are zero, and are not edges")
    return pairs, np.concatenate(numbers) if values else np.ones(len(pairs), bool)


def _read_array(text: Text, start: int, sizes: list[int], banner: list[str]) -> Entries:
    parts = [np.zeros(0)]
    for block in scan(text, _COMMENTS, start):
        rows = np.arange(len(block.first))
        block.require(rows, block.counts == 1 + ("complex" in banner), "expected one value")
        parts.append(_values(block, 0, 1 + ("complex" in banner)))
    values = np.concatenate(parts)
    # Columns follow each other. A symmetric matrix lists each from the diagonal, or below it.
    n, is_mirrored = sizes[0], not _MIRRORED.isdisjoint(banner)
    tops = (np.arange(sizes[1]) + ("skew-symmetric" in banner)) * is_mirrored
    ends = np.cumsum(n - tops)
    if len(values) != (needed := int((n - tops).sum())):
        cause = f"the matrix needs {needed:,} values, but the file lists {len(values):,}"
        raise text.error(f"{cause}; is the file cut off?", text.last_line)
    places = np.flatnonzero(values)
    columns = np.searchsorted(ends, places, "right")
    return np.stack([n - (ends[columns] - places), columns], axis=1), values[places]


def _values(block: Block, skipped: int, count: int) -> NDArray[np.float64]:
    """(rows,) The entry after the first `skipped` words. A complex one is 1 unless it is zero."""
    real, *imaginary = (block.reals(block.first + skipped + part) for part in range(count))
    if imaginary:
        return ((real != 0) | (imaginary[0] != 0)).astype(np.float64)
    return np.where(np.isnan(real), 1, real)
