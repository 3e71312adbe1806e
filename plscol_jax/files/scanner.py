"""Split text into words and read whole numbers with NumPy, a block of lines at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from plscol_jax.errors import InputError, quote
from plscol_jax.files.text import Text

Ints = NDArray[np.int64]
_MAX_DIGITS = 18  # Any number of this length fits int64.
_PLAIN_NUMERALS = bytes.maketrans(b",dD", b".ee")  # Decimal commas, and Fortran's exponents.


@dataclass(frozen=True)
class Block:
    """The words of some lines. A row is a line that is neither blank nor a comment.

    Attributes:
        text: The whole file.
        chars: (bytes,) The block's text.
        starts, ends: (words,) Where each word lies in `chars`.
        first, counts, lines: (rows,) Each row's first word, number of words, and line number.
        comments: The line numbers of the comments.
    """

    text: Text
    chars: NDArray[np.uint8]
    starts: Ints
    ends: Ints
    first: Ints
    counts: Ints
    lines: Ints
    comments: Ints

    @cached_property
    def initials(self) -> NDArray[np.uint8]:
        """(rows,) Each row's first byte."""
        return self.chars[self.starts[self.first]]

    def word(self, index: int) -> str:
        """The text of one word."""
        return self.chars[self.starts[index] : self.ends[index]].tobytes().decode()

    def words(self, row: int, limit: int = 16) -> list[str]:
        """The first words of one row."""
        return [self.word(self.first[row] + i) for i in range(min(self.counts[row], limit))]

    def error(self, row: int, cause: str) -> InputError:
        """An error at one row, which shows the row."""
        line = int(self.lines[row])
        cut = self.text.ends_abruptly and line == self.text.last_line
        shown = quote(" ".join(self.words(row)))
        return self.text.error(f"{cause}: {shown}{'; is the file cut off?' * cut}", line)

    def require(self, rows: Ints, holds: NDArray[np.bool_], cause: str) -> None:
        """Raise an error at the first of `rows` for which `holds` is false."""
        if not holds.all():
            raise self.error(rows[holds.argmin()], cause)

    def numbers(self, words: Ints) -> Ints:
        """The values of some words, in their shape, with -1 for any that is not all digits."""
        return parse_digits(self.chars, self.starts[words], self.ends[words])

    def reals(self, words: Ints, strict: bool = True) -> NDArray[np.float64]:
        """The values of some (k,) words. One that is no number is an error, or else NaN."""
        values = self.numbers(words).astype(np.float64)
        others = np.flatnonzero(values < 0)
        data, chosen = self.chars.tobytes().translate(_PLAIN_NUMERALS), words[others]
        ranges = zip(self.starts[chosen].tolist(), self.ends[chosen].tolist(), strict=True)
        parsed = []
        for start, end in ranges:
            try:
                parsed.append(float(data[start:end]))
            except ValueError:
                if strict:
                    row = self._row_of(chosen[len(parsed)])
                    raise self.error(row, "the value is not a number") from None
                parsed.append(np.nan)
        values[others] = parsed
        return values

    def _row_of(self, word: int) -> int:
        return int(np.searchsorted(self.first, word, "right")) - 1

    def vertices(self, words: Ints, count: int) -> NDArray[np.int32]:
        """The indices, from 0, of some words that must be vertex numbers from 1 to `count`."""
        values = self.numbers(words)
        wrong = (values < 1) | (values > count)
        if wrong.any():
            index = words[wrong][0]
            word = self.word(index)
            cause = f"{quote(word)} is not a vertex number"
            if word.isdecimal():
                cause = f"vertex {word[:30]} is outside the range 1 to {count:,}"
            raise self.error(self._row_of(index), cause)
        return (values - 1).astype(np.int32)


def scan(text: Text, comments: bytes = b"", start: int = 1) -> Iterator[Block]:
    """Scan from line `start` on. Lines that open with a byte of `comments` are left out."""
    for line, piece in text.pieces(start):
        if not piece.isascii():
            piece = piece.replace("\N{NO-BREAK SPACE}".encode(), b" ")
        chars = np.frombuffer(b"\n" + piece + b"\n", np.uint8)
        breaks = chars == ord("\n")
        gaps = chars <= ord(" ")
        borders = np.flatnonzero(gaps[1:] != gaps[:-1]) + 1
        starts, ends = borders[::2].copy(), borders[1::2].copy()
        before = np.searchsorted(starts, np.flatnonzero(breaks))
        counts = np.diff(before)
        filled = np.flatnonzero(counts)
        skipped = np.isin(chars[starts[before[filled]]], np.frombuffer(comments, np.uint8))
        rows = filled[~skipped]
        yield Block(
            text,
            chars,
            starts,
            ends,
            before[rows],
            counts[rows],
            rows + line,
            filled[skipped] + line,
        )


def filled_blocks(text: Text, comments: bytes) -> Iterator[Block]:
    """The blocks of `scan` that have a row."""
    return (block for block in scan(text, comments) if len(block.first))


def parse_digits(
    chars: NDArray[np.uint8], starts: NDArray[np.integer], ends: NDArray[np.integer]
) -> Ints:
    """The values of some ranges of `chars`, with -1 for any that is not all digits."""
    lengths = ends - starts
    values = np.zeros(lengths.shape, np.int64)
    bad = lengths > _MAX_DIGITS
    for place in range(min(int(lengths.max(initial=0)), _MAX_DIGITS), 0, -1):
        digits = chars.take(ends - place, mode="clip") - np.uint8(ord("0"))
        digits *= lengths >= place
        bad |= digits > 9
        values *= 10
        values += digits
    values[bad] = -1
    return values


def whole_number(word: str) -> int | None:
    """The value of a word of digits, or None."""
    return int(word) if word.isascii() and word.isdigit() and len(word) < 100 else None
