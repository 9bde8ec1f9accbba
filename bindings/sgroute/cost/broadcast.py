"""Applying the library's integer formulas to numbers and arrays alike."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sgroute import _core
from sgroute.errors import InputError

Cost = float | NDArray[np.float64]

_INFINITE = np.iinfo(np.uint32).max


def stored(name: str, value: ArrayLike, low: float, high: float, scale: float = 1) -> NDArray[Any]:
    """An argument as the integers that C takes, once it is known to be in range."""
    try:
        numbers = np.asarray(value, float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: must be numbers, not {value!r}") from None
    outside = ~((numbers >= low) & (numbers <= high))
    if outside.any():
        raise InputError(f"{name}: must be from {low:g} to {high:g}, not {numbers[outside][0]:g}")
    return np.asarray(np.rint(numbers * scale), np.int64)


def apply(
    formula: Callable[..., int], *arguments: NDArray[Any], one: int = _core.SGR_COST_ONE
) -> Cost:
    """A formula over broadcast arguments, with its result divided by `one`."""
    raw = np.asarray(np.frompyfunc(formula, len(arguments), 1)(*arguments), float)
    costs = np.where(raw == _INFINITE, np.inf, raw / one)
    return float(costs) if costs.ndim == 0 else costs
