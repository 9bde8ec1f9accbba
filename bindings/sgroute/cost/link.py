"""Hop count, ETX and G3-PLC's composite cost."""

import numpy as np
from numpy.typing import ArrayLike

from sgroute import _core
from sgroute.cost.broadcast import Cost, apply, stored
from sgroute.errors import unknown

_MODULATIONS = ("robust", "bpsk", "qpsk", "8psk", "16qam")
_WEIGHTS = ("kr", "km", "kc", "kq", "kh", "krt", "low_lqi", "high_lqi", "unknown_reverse")


def hops(count: ArrayLike) -> Cost:
    """The cost of a path of that many links."""
    return apply(_core.sgr_cost_hops, stored("count", count, 0, 255))


def etx(forward: ArrayLike, reverse: ArrayLike = 1.0) -> Cost:
    """Expected transmissions, from the delivery ratio each way, to the nearest 128th."""
    return apply(
        _core.sgr_cost_etx,
        stored("forward", forward, 0, 1, _core.SGR_RATIO_ONE),
        stored("reverse", reverse, 0, 1, _core.SGR_RATIO_ONE),
    )


def _modulation(names: ArrayLike) -> ArrayLike:
    def number(name: str) -> int:
        if name not in _MODULATIONS:
            raise unknown("modulation", name, _MODULATIONS)
        return _MODULATIONS.index(name)

    return np.asarray(np.frompyfunc(number, 1, 1)(np.asarray(names)), int)


def g3(
    lqi: ArrayLike,
    reverse_lqi: ArrayLike | None = None,
    *,
    modulation: ArrayLike = "robust",
    reverse_modulation: ArrayLike | None = None,
    tones_active: ArrayLike = 36,
    reverse_tones_active: ArrayLike | None = None,
    tones_max: ArrayLike = 36,
    routes_active: ArrayLike = 0,
    routes_max: ArrayLike = 1,
    **weights: int,
) -> Cost:
    """G3-PLC's cost of a link. With no `reverse_lqi`, only one direction is known.

    `weights` replace G3's defaults: kr, km, kc, kq, kh, krt, low_lqi, high_lqi, unknown_reverse.
    """
    chosen = _core.sgr_g3_weights()
    _core.sgr_cost_g3_defaults(chosen)
    for name, value in weights.items():
        if name not in _WEIGHTS:
            raise unknown("weight", name, _WEIGHTS)
        setattr(chosen, name, int(stored(name, value, 0, 255)))
    link = _core.sgr_link()
    link.size = _core.SIZEOF_LINK
    link.outbound.known = reverse_lqi is not None

    def cost(tones: int, routes: int, capacity: int, *directions: int) -> int:
        for way, values in ((link.inbound, directions[:3]), (link.outbound, directions[3:])):
            way.lqi, way.modulation, way.tones_active = values
            way.tones_max = tones
        return int(_core.sgr_cost_g3(chosen, link, routes, capacity))

    def either(value: ArrayLike | None, fallback: ArrayLike) -> ArrayLike:
        return fallback if value is None else value

    return apply(
        cost,
        stored("tones_max", tones_max, 0, 255),
        stored("routes_active", routes_active, 0, 65535),
        stored("routes_max", routes_max, 1, 65535),
        stored("lqi", lqi, 0, 255),
        np.asarray(_modulation(modulation)),
        stored("tones_active", tones_active, 0, 255),
        stored("reverse_lqi", either(reverse_lqi, lqi), 0, 255),
        np.asarray(_modulation(either(reverse_modulation, modulation))),
        stored("reverse_tones_active", either(reverse_tones_active, tones_active), 0, 255),
    )
