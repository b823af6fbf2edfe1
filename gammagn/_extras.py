"""Imports of the optional libraries that the adapters serve."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def requires(extra: str) -> Iterator[None]:
    """Turn a missing import inside the block into an error that says what to install.

    `extra` is at once the name of the extra, of the adapter module and of its host package.
    """
    try:
        yield
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"gammagn.{extra} needs the optional package {extra} ({error}). Run "
            f'`pip install ".[{extra}]"` in a checkout of gammagn, or `pip install {extra}`.',
            name=error.name,
        ) from error
