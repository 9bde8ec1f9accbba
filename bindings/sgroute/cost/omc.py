"""OMC-RPL's objective function (Alishahi, Yaghmaee and Pourreza, equations 3 to 10)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sgroute import _core
from sgroute.cost.broadcast import Cost, apply, stored
from sgroute.errors import InputError

_RATIO = _core.SGR_RATIO_ONE
_WEIGHT = _core.SGR_OMC_WEIGHT_ONE
_MOST_COUNTED = np.iinfo(np.uint32).max


def _whole(name: str, value: ArrayLike, low: int, high: int) -> NDArray[Any]:
    numbers = stored(name, value, low, high)
    given = np.asarray(value, float)
    if (numbers != given).any():
        raise InputError(f"{name}: must be a whole number, not {given[numbers != given][0]:g}")
    return numbers


def omc_weights(classes: int = 4) -> tuple[list[float], list[float]]:
    """Each class's alpha and beta: Table 4 for two or four classes, else mid-range values."""
    count = int(_whole("classes", classes, 1, _core.SGR_OMC_MAX_CLASSES))
    weights = _core.sgr_omc_weights()
    _core.sgr_cost_omc_defaults(weights, count)
    pairs = [weights.pair(index) for index in range(count)]
    return [alpha / _WEIGHT for alpha, _ in pairs], [beta / _WEIGHT for _, beta in pairs]


def omc(
    alpha: ArrayLike,
    beta: ArrayLike,
    *,
    node_congestion: ArrayLike = 0,
    link_congestion: ArrayLike = 0,
    delay: ArrayLike = 0,
    energy: ArrayLike = 1,
    theta: ArrayLike = 0,
) -> Cost:
    """What one hop adds to a rank (equations 3 and 4). Energy below 0.01 counts as 0.01."""
    weights = _core.sgr_omc_weights()
    _core.sgr_cost_omc_defaults(weights, 1)

    def cost(node_weight: int, link_weight: int, energy_weight: int, *measured: int) -> int:
        weights.set_pair(0, node_weight, link_weight)
        weights.theta = energy_weight
        return int(_core.sgr_cost_omc(weights, 1, *measured))

    return apply(
        cost,
        stored("alpha", alpha, 0, 1, _WEIGHT),
        stored("beta", beta, 0, 1, _WEIGHT),
        _whole("theta", theta, 0, 1),
        stored("node_congestion", node_congestion, 0, 1, _RATIO),
        stored("delay", delay, 0, 1, _RATIO),
        stored("link_congestion", link_congestion, 0, 1, _RATIO),
        stored("energy", energy, 0, 1, _RATIO),
    )


def omc_node_congestion(
    arrived: ArrayLike, served: ArrayLike, queue_length: ArrayLike, queue_capacity: ArrayLike
) -> Cost:
    """Load times queue occupancy (equations 5, 7 and 8), at most 1, from counts of frames."""
    return apply(
        _core.sgr_cost_omc_node_congestion,
        _whole("arrived", arrived, 0, _MOST_COUNTED),
        _whole("served", served, 0, _MOST_COUNTED),
        _whole("queue_length", queue_length, 0, 65535),
        _whole("queue_capacity", queue_capacity, 0, 65535),
        one=_RATIO,
    )


def omc_smooth(old: ArrayLike, current: ArrayLike, gamma: ArrayLike) -> Cost:
    """Node congestion with its history (equation 6)."""
    return apply(
        _core.sgr_cost_omc_smooth,
        stored("old", old, 0, 1, _RATIO),
        stored("current", current, 0, 1, _RATIO),
        stored("gamma", gamma, 0, 1, _WEIGHT),
        one=_RATIO,
    )


def omc_link_congestion(succeeded: ArrayLike, transmitted: ArrayLike) -> Cost:
    """The share of transmissions that failed (equation 9), from counts of frames."""
    return apply(
        _core.sgr_cost_omc_link_congestion,
        _whole("succeeded", succeeded, 0, _MOST_COUNTED),
        _whole("transmitted", transmitted, 0, _MOST_COUNTED),
        one=_RATIO,
    )


def omc_delay(
    distance_m: ArrayLike, speed_m_s: ArrayLike = 299_792_458, unit_ns: ArrayLike = 1000
) -> Cost:
    """Propagation delay (equation 10) in units of `unit_ns`, at most 1."""
    millimetres = stored("distance_m", distance_m, 0, 1e6, 1000)
    nanoseconds = np.rint(1e6 * millimetres / stored("speed_m_s", speed_m_s, 1e6, 3e8))
    return apply(
        _core.sgr_cost_omc_delay,
        np.asarray(nanoseconds, np.int64),
        _whole("unit_ns", unit_ns, 1, _MOST_COUNTED),
        one=_RATIO,
    )
