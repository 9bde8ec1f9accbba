"""DDSA's choice of gateway (Okabayashi, Passos and Albuquerque), without a network."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sgroute import _core
from sgroute.cost.broadcast import stored
from sgroute.errors import InputError

__all__ = ["draw", "probabilities"]

_INFINITE = np.iinfo(np.uint32).max
# What the best metric becomes: fine enough for alpha, with room for costs 40,000 times higher.
_BEST_COST = 100_000
_BEST_QUALITY = 4_000_000_000


def _as_integers(metrics: ArrayLike, higher_is_better: bool) -> NDArray[np.uint32]:
    """Only ratios matter, so the best finite metric is scaled to a fixed number."""
    try:
        values = np.asarray(metrics, float)
    except (TypeError, ValueError):
        raise InputError(f"metrics: must be numbers, not {metrics!r}") from None
    if values.ndim != 1:
        raise InputError("metrics: must be a flat list, with one number for each gateway")
    if (wrong := np.flatnonzero(~(values >= 0))).size:
        raise InputError(f"metrics[{wrong[0]}]: must be 0 or more, not {values[wrong[0]]:g}")
    integers = np.where(np.isinf(values), _INFINITE, 0).astype(np.uint32)
    ordinary = (values > 0) & np.isfinite(values)
    if ordinary.any():
        known = values[ordinary]
        with np.errstate(over="ignore"):
            scaled = (
                known / known.max() * _BEST_QUALITY
                if higher_is_better
                else known / known.min() * _BEST_COST
            )
        integers[ordinary] = np.clip(np.rint(scaled), 1, _INFINITE - 1)
    return integers


def _shares(metrics: ArrayLike, alpha: float, higher_is_better: bool) -> NDArray[np.uint32]:
    threshold = stored("alpha", alpha, 0, 1, _core.SGR_DDSA_ALPHA_ONE)
    if threshold.ndim:
        raise InputError(f"alpha: must be one number, not {alpha!r}")
    integers = _as_integers(metrics, higher_is_better)
    kind = _core.SGR_DDSA_QUALITY if higher_is_better else _core.SGR_DDSA_COST
    shares = np.zeros_like(integers)
    _core.ddsa_probabilities(integers, kind, int(threshold), shares)
    return shares


def probabilities(
    metrics: ArrayLike, alpha: float, *, higher_is_better: bool = False
) -> NDArray[np.float64]:
    """Each gateway's chance of getting a packet, from the metric of the path to it.

    A gateway less than `alpha` times as good as the best gets none. An infinite cost or a zero
    quality means no path; if no gateway has one, every chance is 0. Gateways with a zero cost or an
    infinite quality share everything equally.
    """
    return np.asarray(_shares(metrics, alpha, higher_is_better) / _core.SGR_DDSA_CERTAIN)


def draw(
    metrics: ArrayLike,
    alpha: float,
    packets: int = 1,
    *,
    higher_is_better: bool = False,
    seed: int | np.random.Generator | None = None,
) -> NDArray[np.intp]:
    """The index of the gateway drawn for each packet. It is an error if none has a path."""
    shares = _shares(metrics, alpha, higher_is_better)
    if not shares.any():
        raise InputError("metrics: no gateway has a path")
    if not isinstance(packets, int | np.integer) or packets < 0:
        raise InputError(f"packets: must be a whole number, 0 or more, not {packets!r}")
    draws = np.random.default_rng(seed).integers(2**32, size=packets, dtype=np.uint32)
    _core.ddsa_draw(shares, draws)
    return draws.astype(np.intp)
