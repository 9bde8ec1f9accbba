"""What the seeds of one paper measured, and arithmetic that keeps them paired."""

from collections.abc import Callable, Mapping, Sequence
from math import isfinite

Key = tuple[str | float, ...]
# What one seed measured. None is a figure that its run left undefined, such as the delay when
# nothing arrived. A figure that was not run has no key.
Figures = dict[Key, float | None]
# One figure in the order of the seeds. Empty if it was not run.
Series = Sequence[float | None]


class Samples:
    def __init__(self, seeds: Sequence[Mapping[Key, float | None]]) -> None:
        self._seeds = [
            {key: value for key, value in figures.items() if value is not None and isfinite(value)}
            for figures in seeds
        ]
        self._keys = {key for figures in seeds for key in figures}

    def __getitem__(self, key: Key) -> Series:
        return [figures.get(key) for figures in self._seeds] if key in self._keys else []

    def along(self, *prefix: str | float) -> list[float]:
        """The sizes or times at which a figure was measured. They end its keys."""
        return sorted(float(key[-1]) for key in self._keys if key[:-1] == prefix)

    def largest(self, *prefix: str | float, otherwise: int) -> int:
        """The largest size at which a figure was measured."""
        return int(max(self.along(*prefix), default=otherwise))


def paired(combine: Callable[[float, float], float], ones: Series, others: Series) -> Series:
    return [
        None if one is None or other is None else combine(one, other)
        for one, other in zip(ones, others, strict=False)
    ]


def minus(ones: Series, others: Series) -> Series:
    return paired(lambda one, other: one - other, ones, others)


def excess(ones: Series, others: Series) -> Series:
    """(a - b) / (a + b). It has the sign of the difference, and no seed can outweigh the rest."""
    return paired(lambda one, other: (one - other) / ((one + other) or 1), ones, others)


def ratio(ones: Series, others: Series) -> Series:
    """A value for each seed, whose mean is the ratio of the two means and whose spread is that
    ratio's by the delta method. Unlike each seed's own ratio, it survives a seed with a zero."""
    pairs = [(a, b) for a, b in zip(ones, others, strict=False) if a is not None and b is not None]
    below = sum(other for _, other in pairs)
    if not below:
        return [None] * min(len(ones), len(others))
    whole = sum(one for one, _ in pairs) / below
    return [whole + (one - whole * other) * len(pairs) / below for one, other in pairs]


def percent(share: float | None) -> float | None:
    return None if share is None else 100 * share
