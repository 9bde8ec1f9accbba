"""The C structs that cross into Python, as NumPy types. Each mirrors the struct that it names."""

from collections.abc import Callable
from enum import IntEnum
from itertools import count, takewhile
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sgroute import _core

Table = NDArray[np.void]
Item = TypeVar("Item")

NEVER = np.iinfo(np.uint64).max
NOBODY = np.iinfo(np.uint32).max


def listed(item_at: Callable[[int], Item | None]) -> list[Item]:
    """Everything that a C function returns for the indices 0, 1, ... before its first null."""
    items = takewhile(lambda item: item is not None, map(item_at, count()))
    return [item for item in items if item is not None]


def microseconds(seconds: float) -> int:
    return round(seconds * 1e6)


def _struct(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


# sgr_link_spec
LINK = _struct(source="u4", target="u4", snr_db="f4", pdr="f4", distance_m="f4")
# sgr_cable
CABLE = _struct(start="u4", end="u4", length_m="f8")
# sgr_tap
TAP = _struct(bus="u4", phases="u1", root="?")
# sgr_reading
READING = _struct(
    offered_us="u8",
    delivered_us="u8",
    meter="u4",
    root="u4",
    octets="u2",
    request_octets="u2",
    duplicates="u2",
    pattern="u1",
    traffic_class="u1",
    fate="u1",
    loss="u1",
    hops="u1",
    answered="?",
)
# sgr_node_record
NODE = _struct(
    frames="u8",
    octets="u8",
    collisions="u8",
    joined_us="u8",
    formed_us="u8",
    depleted_us="u8",
    energy_j="f8",
    queue_frame_seconds="f8",
    queue_peak="u4",
    events=("u4", _core.SGR_MAX_EVENT_TYPES),
)
# sgr_control_record
CONTROL = _struct(
    packets=("u8", _core.SGR_MAX_MESSAGE_TYPES), octets=("u8", _core.SGR_MAX_MESSAGE_TYPES)
)
# sgr_captured
CAPTURED = _struct(time_us="u8", source="u4", target="u4", length="u4", kind="u1", message="u1")
# route_record
ROUTE = _struct(
    node="u4",
    destination="u4",
    next_hop="u4",
    parent="u4",
    cost="u4",
    hops="u1",
    traffic_class="u1",
)

LOSS_NAMES: list[str] = listed(_core.sgr_loss_name)
EVENT_NAMES: list[str] = listed(_core.sgr_event_name)


class Pattern(IntEnum):
    REPORT = _core.SGR_PATTERN_REPORT
    POLL = _core.SGR_PATTERN_POLL
    COMMAND = _core.SGR_PATTERN_COMMAND


class Fate(IntEnum):
    WAITING = _core.SGR_FATE_WAITING
    SKIPPED = _core.SGR_FATE_SKIPPED
    OFFERED = _core.SGR_FATE_OFFERED
    DROPPED = _core.SGR_FATE_DROPPED
    IN_FLIGHT = _core.SGR_FATE_IN_FLIGHT
    DELIVERED = _core.SGR_FATE_DELIVERED


def joined(tables: list[Table], dtype: np.dtype[np.void]) -> Table:
    """Tables end to end, keeping the C layout, which np.concatenate may repack."""
    whole = np.zeros(sum(map(len, tables)), dtype)
    return np.concatenate(tables, out=whole) if tables else whole
