"""`gammagn sample`: the array that `rvs` would return, written a piece at a time."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from gammagn import _sampling, skew_gammagn

from ._output import check_destination, drop_standard_output, progress

PIECE = 16 * _sampling.BLOCK


def run(
    gamma: float,
    xi: float,
    loc: float,
    scale: float,
    count: str,
    seed: int | None,
    workers: int,
    output: Path | None,
) -> None:
    """Write `count` draws to `output`, or to standard output."""
    size = _whole_number(count)
    c, xi = map(float, skew_gammagn._checked_law(gamma, xi))
    key, layers = _sampling.new_key(seed), _sampling.layers_for(c, size)
    fill = _sampling.filler(key, c, layers, xi, *_sampling.checked_loc_scale(loc, scale))
    pieces = _pieces(fill, size, workers)

    if output is None:
        try:
            _write_lines(sys.stdout.buffer, pieces)
            sys.stdout.flush()
        except BrokenPipeError:  # Typer would turn it into a failure.
            drop_standard_output()
        return

    check_destination(output, "--output", ("csv", "npy"))
    unfinished = output.with_name(output.name + ".part")  # A short file must not pass for whole.
    try:
        with unfinished.open("wb") as file, progress("Sampling") as update:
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


def _whole_number(text: str) -> int:
    with suppress(ValueError):
        if 0 <= float(text) < 2**53 and float(text).is_integer():
            return int(float(text))
    raise ValueError(f"--size must be a whole number such as 1000 or 1e9, got {text}")


def _pieces(fill: _sampling.BlockFiller, size: int, workers: int) -> Iterator[np.ndarray]:
    buffer = np.empty(min(size, PIECE))
    for start in range(0, size, PIECE):
        piece = buffer[: size - start]
        _sampling.fill_array(piece, fill, workers, first_block=start // _sampling.BLOCK)
        yield piece


def _write_lines(file: BinaryIO, pieces: Iterator[np.ndarray]) -> None:
    for piece in pieces:
        for start in range(0, piece.size, _sampling.BLOCK):
            values = piece[start : start + _sampling.BLOCK].tolist()
            file.write(("%r\n" * len(values) % tuple(values)).encode())
