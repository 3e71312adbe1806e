"""DIMACS text (`p edge N M`, then `e U V`), and PACE (`p tw N M`, then bare pairs)."""

from itertools import chain

import numpy as np
from numpy.typing import NDArray

from plscol_jax.errors import notify
from plscol_jax.files.formats.cuts import check_edge_count, check_last_number, mention_abrupt_end
from plscol_jax.files.options import Options
from plscol_jax.files.scanner import Block, Ints, filled_blocks, whole_number
from plscol_jax.files.text import Text
from plscol_jax.graphs.building import build_graph, join_pairs
from plscol_jax.graphs.graph import Graph
from plscol_jax.graphs.limits import MAX_COLORS, MAX_VERTICES, check_size

Reals = NDArray[np.float64]

COMMENTS = b"cC#%"
_LOWER_CASE = 0x20  # Setting this bit leaves digits as they are.
_NOT_GRAPHS = ("cnf", "wcnf", "sat", "hs")


def read(text: Text, options: Options) -> Graph:
    """Read either dialect. The labels are 1 to N.

    A third number on an `e` line is the edge's weight, `n` lines give sizes, and `f` lines give
    the allowed colors.
    """
    blocks = filled_blocks(text, COMMENTS)
    first = next(blocks, None)
    header = read_header(first)
    count = header[0] if header else MAX_VERTICES
    parts, weights, sizes = [], list[Reals | None](), dict[int, float]()
    allowed, headers = dict[int, tuple[int, ...]](), 0
    for block in chain([first] if first else [], blocks):
        kinds = line_kinds(block)
        for row in np.flatnonzero(kinds == ord("p")):
            headers += 1
            if header is None or headers > 1:
                raise block.error(int(row), "a file has one p line, above its edges")
        pairs, own_weights = _read_edges(block, kinds, count)
        parts.append(pairs)
        weights.append(own_weights)
        sizes |= _read_sizes(block, kinds, count)
        read_color_lists(block, np.flatnonzero(kinds == ord("f")), count, allowed)
    listed = join_pairs(parts)
    if header is None:
        if not len(listed):
            raise text.error("there is no p line and no edge; is the file cut off?")
        count = max(int(listed.max()), max(allowed, default=0)) + 1
        notify(f"{text.where}: there is no p line to check the file by; it has {count:,} vertices")
    weighted = any(each is not None for each in weights)
    filled = (np.ones(len(p)) if w is None else w for p, w in zip(parts, weights, strict=True))
    graph = build_graph(
        listed,
        range(1, count + 1),
        text.where,
        allowed,
        weights=np.concatenate(list(filled)) if weighted else None,
        sizes=_size_array(sizes, count),
    )
    if options.check_counts:
        if header:
            check_edge_count(text, listed, graph, header[1])
        if allowed:
            mention_abrupt_end(text, "the list of f lines")
        elif not weighted and not sizes:
            check_last_number(text, listed + 1, count)
    return graph


def read_header(block: Block | None) -> tuple[int, int] | None:
    """The vertices and edges that the p line states, if the first filled block opens with one."""
    if block is None or block.words(0)[0].lower() != "p":
        return None
    words = block.words(0)[1:]
    if words and not words[0].isdigit() and words.pop(0).lower() in _NOT_GRAPHS:
        raise block.error(0, "this kind of problem is not a graph")
    counts = [count for word in words[:2] if (count := whole_number(word)) is not None]
    if len(counts) != 2:
        raise block.error(0, "expected `p edge VERTICES EDGES`")
    check_size(block.text.place(block.lines[0]), counts[0], counts[1] // 2)
    return counts[0], counts[1]


def line_kinds(block: Block) -> NDArray[np.uint8]:
    """(rows,) Each row's letter, in lower case, or "0" for a row that opens with a digit."""
    kinds = block.initials | np.uint8(_LOWER_CASE)
    bare = (block.initials >= ord("0")) & (block.initials <= ord("9"))
    single = block.ends[block.first] - block.starts[block.first] == 1
    known = bare | (single & np.isin(kinds, list(b"peanfdvx")))
    block.require(np.arange(len(kinds)), known, "expected a line that starts with c, p, e, n or f")
    kinds[bare] = ord("0")
    return kinds


def read_color_lists(
    block: Block, rows: Ints, count: int, allowed: dict[int, tuple[int, ...]]
) -> None:
    """Add the rows `f VERTEX COLOR...` to `allowed`, with vertices and colors from 0."""
    block.require(rows, block.counts[rows] > 2, "expected `f VERTEX COLOR...`")
    if not len(rows):
        return
    numbers = block.numbers(np.arange(len(block.starts)))
    for row, vertex in zip(
        rows, block.vertices(block.first[rows] + 1, count).tolist(), strict=True
    ):
        first = block.first[row]
        colors = set((numbers[first + 2 : first + block.counts[row]] - 1).tolist())
        if min(colors) < 0 or max(colors) >= MAX_COLORS:
            raise block.error(row, f"colors are whole numbers from 1 to {MAX_COLORS:,}")
        colors.intersection_update(allowed.get(vertex, colors))
        if not colors:
            raise block.error(row, "an earlier f line allows this vertex none of these colors")
        allowed[vertex] = tuple(sorted(colors))


def _read_sizes(block: Block, kinds: NDArray[np.uint8], count: int) -> dict[int, float]:
    """The values of the lines `n VERTEX VALUE`. Other problems put other things on n lines."""
    firsts = block.first[(kinds == ord("n")) & (block.counts == 3)]
    vertices, values = block.numbers(firsts + 1), block.reals(firsts + 2, strict=False)
    valid = (vertices >= 1) & (vertices <= count) & ~np.isnan(values)
    return dict(zip((vertices[valid] - 1).tolist(), values[valid].tolist(), strict=True))


def _size_array(sizes: dict[int, float], count: int) -> Reals | None:
    if not sizes:
        return None
    array = np.ones(max(count, max(sizes) + 1))
    array[list(sizes)] = list(sizes.values())
    return array[:count]


def _read_edges(
    block: Block, kinds: NDArray[np.uint8], count: int
) -> tuple[NDArray[np.int32], Reals | None]:
    """(m, 2) The block's edges, and their (m,) weights if any has one."""
    rows = np.flatnonzero((kinds == ord("e")) | (kinds == ord("a")) | (kinds == ord("0")))
    lettered = kinds[rows] != ord("0")
    numbers = block.counts[rows] - lettered
    block.require(rows, (numbers == 2) | (numbers == 3), "an edge needs two vertices")
    words = (block.first[rows] + lettered)[:, None] + np.arange(2)
    weights = None
    if (numbers == 3).any():
        weights = np.ones(len(rows))
        weights[numbers == 3] = block.reals(words[numbers == 3, 1] + 1, strict=False)
    return block.vertices(words, count), weights
