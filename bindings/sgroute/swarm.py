"""Particle swarm optimisation, as in equations 11 and 12 of the OMC-RPL paper."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_ACCELERATION = 2.0  # c1 and c2: on average, a particle overshoots half the time
# Equation 12 has no inertia weight, so nothing but a limit keeps velocities from growing.
_MOST_SPEED = 0.25  # of each range, in one step


@dataclass(frozen=True)
class Found:
    position: Floats
    history: list[float]  # the best value so far, after each iteration


def minimise(
    evaluate: Callable[[Floats], Floats],
    low: Floats,
    high: Floats,
    start: Floats,
    *,
    particles: int,
    iterations: int,
    chance: np.random.Generator,
) -> Found:
    """`evaluate` takes a row for each particle. The first begins at `start`, the rest at random."""
    shape = (particles, len(low))
    positions = chance.uniform(low, high, shape)
    positions[0] = np.clip(start, low, high)
    velocities = np.zeros(shape)
    limit = _MOST_SPEED * (high - low)
    own_best, own_values = positions.copy(), np.full(particles, np.inf)
    history = []
    for _ in range(iterations):
        values = evaluate(positions)
        improved = values < own_values
        own_best[improved], own_values[improved] = positions[improved], values[improved]
        history.append(float(own_values.min()))

        pull = chance.random(shape) * (own_best - positions)
        pull += chance.random(shape) * (own_best[own_values.argmin()] - positions)
        velocities = np.clip(velocities + _ACCELERATION * pull, -limit, limit)
        positions = np.clip(positions + velocities, low, high)
    return Found(own_best[own_values.argmin()], history)
