"""METIS: a header `N M [FORMAT [WEIGHTS]]`, then a line of neighbors for each vertex."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plscol_jax.errors import InputError
from plscol_jax.files.formats.cuts import OVERRIDE
from plscol_jax.files.options import Options
from plscol_jax.files.scanner import filled_blocks, scan
from plscol_jax.files.text import Text
from plscol_jax.graphs.building import build_graph, join_pairs, spread
from plscol_jax.graphs.graph import Graph
from plscol_jax.graphs.limits import check_size

_COMMENTS = b"%#"
_HEADER = re.compile(r"([0-9]{1,30}) ([0-9]{1,30})(?: ([01]{1,3})(?: ([0-9]{1,6}))?)?")
_OTHER = "if this is an edge list, give --format edges"


class _Lists(NamedTuple):
    vertices: int
    pairs: NDArray[np.integer]
    weights: NDArray[np.float64] | None
    sizes: NDArray[np.float64] | None


def read(text: Text, options: Options) -> Graph:
    """Read the lists. The labels are 1 to N, and a vertex's first weight is its size."""
    n, pairs, weights, sizes = _read_lists(text, options.check_counts)
    return build_graph(pairs, range(1, n + 1), text.where, weights=weights, sizes=sizes)


def is_metis(text: Text) -> bool:
    """Whether a text is a whole METIS file with edges, which an edge list hardly ever is."""
    try:
        return len(_read_lists(text, True).pairs) > 0
    except InputError:
        return False


def _read_lists(text: Text, check_counts: bool) -> _Lists:
    top = next(filled_blocks(text, _COMMENTS), None)
    if top is None:
        raise text.error("there is no METIS header; is the file cut off?", text.last_line)
    header = _HEADER.fullmatch(" ".join(top.words(0)))
    if header is None:
        raise top.error(0, f"expected the METIS header, `VERTICES EDGES [FORMAT]` ({_OTHER})")
    n, m, start = int(header[1]), int(header[2]), int(top.lines[0]) + 1
    check_size(text.place(start - 1), n, m)
    has_volumes, has_sizes, has_weights = map(int, (header[3] or "").zfill(3))
    # As in METIS itself, 0 weights for each vertex means 1.
    lead, stride = has_volumes + has_sizes * max(int(header[4] or 1), 1), 1 + has_weights
    parts, weights, sizes, comments = [], [np.zeros(0)], np.ones(n * has_sizes), 0
    for block in scan(text, _COMMENTS, start):
        rows = np.arange(len(block.first))
        vertices = block.lines - start - comments - np.searchsorted(block.comments, block.lines)
        comments += len(block.comments)
        block.require(rows, vertices < n, f"more lines than the METIS header's {n:,} ({_OTHER})")
        degrees, odd = np.divmod(block.counts - lead, stride)
        block.require(rows, (degrees >= 0) & (odd == 0), "a weight is missing")
        owners, places = spread(np.zeros_like(degrees), degrees)
        words = block.first[owners] + lead + stride * places
        neighbors = block.vertices(words, n)
        if has_weights:
            weights.append(block.reals(words + 1, strict=False))
        if has_sizes:
            sizes[vertices] = block.reals(block.first + has_volumes, strict=False)
        parts.append(np.stack([vertices[owners].astype(np.int32), neighbors], axis=1))
    pairs = join_pairs(parts)
    if check_counts:
        _check_whole(text, pairs, n, m, text.last_line - start + 1 - comments)
    return _Lists(
        n, pairs, np.concatenate(weights) if has_weights else None, sizes if has_sizes else None
    )


def _check_whole(text: Text, pairs: NDArray[np.integer], n: int, m: int, lines: int) -> None:
    """Each edge is listed at both ends. Editors drop the blank lines of the last vertices."""
    if len(pairs) < 2 * m and not (len(pairs) == m and lines >= n):
        cause = f"the header says {m:,} edges, but the file lists {len(pairs) // 2:,}"
        raise text.error(f"{cause} and seems cut off; {OVERRIDE}", text.last_line)
    u, v = pairs.astype(np.int64).T
    forward, backward = np.sort(u * n + v), np.sort(v * n + u)
    if (wrong := np.flatnonzero(forward != backward)).size:
        ahead, behind = int(forward[wrong[0]]), int(backward[wrong[0]])
        a, b = divmod(ahead, n) if ahead < behind else divmod(behind, n)[::-1]
        raise text.error(
            f"vertex {a + 1} lists {b + 1}, which does not list it in turn. In METIS a blank line "
            f"is a vertex, so one too many or too few shifts the rest; {OVERRIDE}"
        )
    if len(pairs) > 2 * m:
        raise text.error(f"the header says {m:,} edges, but there are more; {OVERRIDE}")
