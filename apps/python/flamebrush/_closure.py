"""Python functions as functions of the expression language."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import InputError


@dataclass(frozen=True)
class Closure:
    """A function that gives a vector (rank 1) or a tensor (rank 2), or whose SI unit is known.

    It takes an array of n cells for each scalar argument, and returns the shape (n,), (n, 3) or (n, 3, 3).
    """

    function: Callable[..., ArrayLike]
    rank: int = 0
    unit: str = ""


Closures: TypeAlias = Mapping[str, Closure | Callable[..., ArrayLike]]


def as_closure(name: str, given: Closure | Callable[..., ArrayLike]) -> Closure:
    closure = given if isinstance(given, Closure) else Closure(given)
    if not callable(closure.function):
        raise TypeError(f"the closure '{name}' must be a function, not {type(closure.function).__name__}.")
    return closure


def call_on_batch(name: str, closure: Closure, inputs: bytearray, n_cells: int) -> NDArray[np.float64]:
    """The closure's components, one after the other."""
    result = np.asarray(closure.function(*np.frombuffer(inputs).reshape(-1, n_cells)))
    if result.dtype.kind not in "fiub":
        raise TypeError(f"the closure '{name}' must return real numbers, but returns {result.dtype}.")
    shape = (n_cells, *[3] * closure.rank)
    # Networks give a scalar as one column.
    if result.shape not in (shape, (*shape, 1)):
        raise InputError(
            f"the closure '{name}' returns the shape {result.shape}, but {n_cells} cells of rank "
            f"{closure.rank} need {shape}. For a vector or a tensor, use Closure(function, rank=...)."
        )
    return np.ascontiguousarray(result.reshape(n_cells, -1).T, np.float64)
