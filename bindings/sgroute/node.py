"""One node, driven with bytes: for trying a protocol against frames from elsewhere."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sgroute import _core, catalogue, frames, limits
from sgroute.arrays import EVENT_NAMES, LOSS_NAMES, NEVER, microseconds
from sgroute.errors import DecodeError, InputError, unknown
from sgroute.medium import Medium


@dataclass(frozen=True)
class Transmitted:
    time_s: float
    neighbour: bytes | None  # None for a broadcast
    kind: str
    message: str | None  # its type, unless it is data
    data: bytes
    note: int


@dataclass(frozen=True)
class Delivered:
    time_s: float
    source: bytes
    payload: bytes


@dataclass(frozen=True)
class Dropped:
    time_s: float
    reason: str
    payload: bytes


@dataclass(frozen=True)
class Noticed:
    time_s: float
    event: str
    address: bytes | None


Output = Transmitted | Delivered | Dropped | Noticed


def _octet(name: str, value: int, most: int = 255) -> int:
    if not isinstance(value, int) or not 0 <= value <= most:
        raise InputError(f"{name}: must be a whole number from 0 to {most}, not {value!r}")
    return value


class Node:
    """A router with no medium around it. Each call returns what the node did, in order.

    `medium` only sets the default timers. Other keywords are the protocol's parameters.
    """

    def __init__(
        self,
        protocol: str,
        address: bytes,
        *,
        root: bool = False,
        medium: str = "802.15.4",
        preset: str | None = None,
        seed: int = 1,
        saved: bytes = b"",
        **parameters: Any,
    ) -> None:
        config = catalogue.configure(
            protocol, Medium(medium).describe_network(), bool(root), preset, parameters
        )
        self._messages = catalogue.protocols()[protocol].messages
        self._address = bytes(memoryview(address))
        self._now_us = 0
        self._node = _core.lone_node_new(
            catalogue.family(protocol),
            config,
            self._address,
            bool(root),
            _octet("seed", seed, 2**32 - 1),
            bytes(memoryview(saved)),
        )
        if isinstance(self._node, str):
            raise InputError(f"{protocol}: {self._node}")

    @property
    def now_s(self) -> float:
        return self._now_us / 1e6

    @property
    def deadline_s(self) -> float | None:
        """When its next timer fires, if it has one."""
        deadline_us = _core.lone_node_deadline(self._node)
        return None if deadline_us == NEVER else deadline_us / 1e6

    def _peer(self, name: str, address: bytes) -> bytes:
        if not isinstance(address, bytes) or len(address) != len(self._address):
            raise InputError(f"{name}: must be {len(self._address)} bytes, like the node's address")
        return address

    def _output(self, what: str, time_us: int, *fields: Any) -> Output:
        time_s = time_us / 1e6
        if what == "transmit":
            neighbour, number, message, note, data, tail = fields
            kind = list(frames.KINDS)[number]
            name = None if kind == "data" else self._messages[message]
            return Transmitted(time_s, neighbour, kind, name, (data or b"") + (tail or b""), note)
        if what == "deliver":
            return Delivered(time_s, fields[0], fields[1] or b"")
        if what == "drop":
            return Dropped(time_s, LOSS_NAMES[fields[0]], fields[1] or b"")
        return Noticed(time_s, EVENT_NAMES[fields[0]], fields[1])

    def _outputs(self) -> list[Output]:
        return [self._output(*entry) for entry in _core.lone_node_take(self._node)]

    def advance(self, seconds: float) -> list[Output]:
        """Lets time pass, and runs the timers that fall due."""
        if not 0 <= seconds <= limits.SECONDS - self.now_s:
            raise InputError(f"seconds: must be from 0 to {limits.SECONDS:g} in all, not {seconds}")
        until_us = self._now_us + microseconds(seconds)
        while (deadline_us := _core.lone_node_deadline(self._node)) <= until_us:
            self._now_us = max(self._now_us, deadline_us)
            _core.lone_node_tick(self._node, self._now_us)
        self._now_us = until_us
        return self._outputs()

    def receive(
        self, neighbour: bytes, data: bytes, kind: str = "control", *, lqi: int = 255
    ) -> list[Output]:
        """A frame arrives. Raises DecodeError if the node finds it malformed."""
        error = _core.lone_node_receive(
            self._node,
            self._now_us,
            self._peer("neighbour", neighbour),
            frames.kind_number(kind),
            data,
            _octet("lqi", lqi),
        )
        outputs = self._outputs()
        if error:
            raise DecodeError(f"the node dropped the frame: {_core.sgr_strerror(error)}")
        return outputs

    def send(
        self, destination: bytes | None, payload: bytes, *, traffic_class: int = 0
    ) -> list[Output]:
        """Routes a payload; with no destination, to any root."""
        peer = b"" if destination is None else self._peer("destination", destination)
        _core.lone_node_send(
            self._node, self._now_us, peer, payload, _octet("traffic_class", traffic_class, 8)
        )
        return self._outputs()

    def sent(self, frame: Transmitted, outcome: str = "none", *, attempts: int = 1) -> list[Output]:
        """Tells the node how a frame ended: with no loss, or with a reason such as "no_ack"."""
        if outcome not in LOSS_NAMES:
            raise unknown("outcome", outcome, LOSS_NAMES)
        _core.lone_node_sent(
            self._node,
            self._now_us,
            b"" if frame.neighbour is None else self._peer("neighbour", frame.neighbour),
            frames.kind_number(frame.kind),
            frame.data,
            _octet("note", frame.note, 2**32 - 1),
            LOSS_NAMES.index(outcome),
            _octet("attempts", attempts),
        )
        return self._outputs()

    @property
    def routes(self) -> Mapping[bytes, bytes]:
        """The next hop for each destination; with several classes, for the first."""
        return dict(reversed(_core.lone_node_routes(self._node, self._now_us)))

    def save(self) -> bytes:
        """The counters to pass as `saved` after a restart."""
        return bytes(_core.lone_node_save(self._node))
