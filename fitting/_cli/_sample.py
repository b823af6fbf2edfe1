"""`gammagn sample`: the array that `rvs` would return, written a piece at a time."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from gammagn import skew_gammagn
from gammagn._sampling import PIECE, draws_in_pieces

from .._arguments import checked_gamma
from .._reporting import progress_bar
from ._output import check_destination, drop_standard_output

_LINES_AT_ONCE = 2**16


def run(
    gamma: float | None,
    beta: float | None,
    xi: float,
    loc: float,
    scale: float,
    size: int,
    seed: int | None,
    workers: int,
    output: Path | None,
) -> None:
    """Write `size` draws to `output`, or to standard output."""
    c, xi = map(float, skew_gammagn._checked_c_xi(checked_gamma(gamma, beta), xi))
    pieces = draws_in_pieces(c, xi, loc, scale, size, seed, workers)

    if output is None:
        try:
            _write_lines(sys.stdout.buffer, pieces)
            sys.stdout.flush()
        except BrokenPipeError:  # Typer would turn it into a failure.
            drop_standard_output()
        return

    check_destination(output, "--output", ("csv", "npy"))
    unfinished = output.with_name(output.name + ".part")  # It is renamed once it is complete.
    try:
        with unfinished.open("wb") as file, progress_bar("Sampling") as update:
            counted = (update(i * PIECE, size) or piece for i, piece in enumerate(pieces))
            if output.suffix.lower() == ".csv":
                _write_lines(file, counted)
            else:
                header = {"descr": np.dtype(float).str, "fortran_order": False, "shape": (size,)}
                np.lib.format.write_array_header_1_0(file, header)
                file.writelines(piece.data for piece in counted)
        unfinished.replace(output)
    finally:
        unfinished.unlink(missing_ok=True)


def _write_lines(file: BinaryIO, pieces: Iterator[np.ndarray]) -> None:
    for piece in pieces:
        for start in range(0, piece.size, _LINES_AT_ONCE):
            values = piece[start : start + _LINES_AT_ONCE].tolist()
            file.write(("%r\n" * len(values) % tuple(values)).encode())
