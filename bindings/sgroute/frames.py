"""Frames as they went on the medium."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sgroute import _core
from sgroute.arrays import CAPTURED
from sgroute.errors import unknown

KINDS: dict[str, int] = {
    "control": _core.SGR_FRAME_CONTROL,
    "data": _core.SGR_FRAME_DATA,
    "discovery": _core.SGR_FRAME_DISCOVERY,
    "backhaul": _core.SGR_FRAME_BACKHAUL,
}


def kind_number(kind: str) -> int:
    if kind not in KINDS:
        raise unknown("kind of frame", kind, KINDS)
    return KINDS[kind]


@dataclass(frozen=True)
class Frame:
    time_s: float
    source: str
    target: str | None  # None for a broadcast
    kind: str  # one of KINDS
    message: str | None  # its type, unless it is data
    data: bytes


def split_capture(capture: bytes) -> Iterator[tuple[np.void, bytes]]:
    """Each CAPTURED header in an engine's capture, with its frame."""
    offset = 0
    while offset < len(capture):
        header = np.frombuffer(capture, CAPTURED, 1, offset)[0]
        start = offset + CAPTURED.itemsize
        offset = start + int(header["length"])
        yield header, capture[start:offset]


def frame_list(capture: bytes, names: list[str], messages: tuple[str, ...]) -> list[Frame]:
    kinds = {number: kind for kind, number in KINDS.items()}
    frames = []
    for header, data in split_capture(capture):
        time_us, source, target, _, kind, message = header.tolist()
        frames.append(
            Frame(
                time_s=time_us / 1e6,
                source=names[source],
                target=names[target] if target < len(names) else None,
                kind=kinds[kind],
                message=None if kinds[kind] == "data" else messages[message],
                data=data,
            )
        )
    return frames
