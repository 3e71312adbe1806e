"""DIMACS binary: the preamble's length, the preamble, then the matrix's lower triangle in bits."""

import numpy as np

from plscol_jax.errors import InputError
from plscol_jax.files.formats.dimacs import COMMENTS, read_header
from plscol_jax.files.scanner import filled_blocks
from plscol_jax.files.text import decode
from plscol_jax.graphs.building import build_graph, join_pairs
from plscol_jax.graphs.graph import Graph
from plscol_jax.graphs.limits import check_size


def read(data: bytes, where: str) -> Graph:
    """Read the file's bytes, which alone of all formats are not text."""
    length = data[:20].partition(b"\n")[0]
    if not length.strip().isdigit():
        raise InputError(f"{where}, line 1: expected the length of a DIMACS binary preamble")
    start = len(length) + 1 + int(length)
    if start > len(data):
        raise InputError(f"{where}: the file is cut off in its preamble")
    preamble = decode(data[len(length) : start], where)
    header = read_header(next(filled_blocks(preamble, COMMENTS), None))
    if header is None:
        raise InputError(f"{where}: the preamble has no line `p edge VERTICES EDGES`")
    n = header[0]
    whole, rest = divmod(n, 8)
    size, found = (4 * whole + rest) * (whole + 1), len(data) - start
    if found < size or data[start + size :].strip():
        cause = "cut off" if found < size else "damaged"
        raise InputError(
            f"{where}: the file is {cause}: {n:,} vertices take {size:,} bytes, not {found:,}"
        )
    check_size(where, edges=int.from_bytes(data[start:]).bit_count())
    parts = []
    for vertex in range(n):
        row = np.frombuffer(data, np.uint8, vertex // 8 + 1, start)
        others = np.flatnonzero(np.unpackbits(row, count=vertex + 1)).astype(np.int32)
        parts.append(np.stack([others, np.full_like(others, vertex)], axis=1))
        start += len(row)
    return build_graph(join_pairs(parts), range(1, n + 1), where)
