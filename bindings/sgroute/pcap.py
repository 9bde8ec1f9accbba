"""Captures that Wireshark opens with no set-up.

Each frame appears once, when it first went on the medium, inside an Ethernet frame. Node number n,
counted from 1, has the MAC address 02:00:00:00:HH:LL with n in its last octets.

| Frame | Written as |
|---|---|
| Control, of a protocol on UDP | UDP on its port: IPv4 if addresses have 4 octets, else IPv6 |
| Of a protocol that makes IPv6 packets | EtherType 0x86DD |
| Link discovery | LLDP, EtherType 0x88CC |
| Backhaul | A TCP stream for each pair of nodes, to OpenFlow's port 6653 at the root |
| Any other, such as data behind a mesh header | EtherType 0x88B5, with the prefix below |

The prefix is for the Lua dissector:

| Octets | Field |
|---|---|
| 1 | Version of the prefix: 1 |
| 1 | Kind of frame: 0 for control, 1 for data |
| 1 | Octets in an address |
| 1 | Octets in the name that follows |
| as given | The sender's protocol, in ASCII, such as "load-g3" |
"""

import os
import struct
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from sgroute import _core, catalogue, files, frames
from sgroute.errors import InputError

if TYPE_CHECKING:
    from sgroute.results import Run

# Microsecond stamps, version 2.4, no time zone, 256 kB a frame, Ethernet.
_FILE_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 1 << 18, 1)
_PREFIX_VERSION = 1

_IPV4, _IPV6, _LLDP, _LOCAL_EXPERIMENT = 0x0800, 0x86DD, 0x88CC, 0x88B5
_TCP, _UDP = 6, 17
_CARRIER_UDP, _CARRIER_IPV6 = 1, 2  # sgr_carrier

_ALL_MAC = b"\xff" * 6
_LLDP_MAC = bytes.fromhex("0180c200000e")
_LINK_LOCAL = bytes.fromhex("fe80000000000000000000fffe")
_ALL_NODES_V4 = b"\xff" * 4
_ALL_NODES_V6 = bytes.fromhex("ff02") + bytes(13) + b"\x01"

_OPENFLOW_PORT = 6653
_SWITCH_PORT = 49152
_SEGMENT_OCTETS = 32768  # a backhaul frame may be longer than an IP packet can be
_TCP_PUSH_ACK = 0x18


def _mac(node: int) -> bytes:
    return b"\x02" + (node + 1).to_bytes(5, "big")


def _checksum(data: bytes) -> bytes:
    """RFC 1071. A sum with end-around carry is a remainder by 0xFFFF. The result is never 0."""
    words = int.from_bytes(data + bytes(len(data) % 2), "big")
    return (0xFFFF - words % 0xFFFF).to_bytes(2, "big")


def _ip_packet(source: bytes, target: bytes, protocol: int, segment: bytes) -> bytes:
    """An EtherType and an IP packet. It fills in the segment's checksum."""
    at = 6 if protocol == _UDP else 16
    pseudo_header = source + target + struct.pack(">HH", protocol, len(segment))
    segment = segment[:at] + _checksum(pseudo_header + segment) + segment[at + 2 :]
    if len(source) == 16:
        header = struct.pack(">HIHBB", _IPV6, 6 << 28, len(segment), protocol, 255)
        return header + source + target + segment
    header = struct.pack(">BBHHHBB", 0x45, 0, 20 + len(segment), 0, 0x4000, 255, protocol)
    addresses = source + target
    return struct.pack(">H", _IPV4) + header + _checksum(header + addresses) + addresses + segment


@dataclass(frozen=True)
class _Carriage:
    """How one protocol's frames travel."""

    name: bytes
    carrier: int
    port: int

    @classmethod
    def of(cls, protocol: str) -> "_Carriage":
        return cls(protocol.encode(), *_core.family_carrier(catalogue.family(protocol)))


class _Framer:
    """Wraps a run's frames in Ethernet. It remembers how far each TCP stream has come."""

    def __init__(self, run: "Run") -> None:
        protocols = [setup.protocol for setup in run._contender.setups]
        carriages = {name: _Carriage.of(name) for name in set(protocols)}
        self._carriages = [carriages[name] for name in protocols]
        self._is_root: list[bool] = run._experiment.is_root.tolist()
        self._address_length = run._contender.address_length
        self._streamed: Counter[tuple[int, int]] = Counter()

    def _ip_address(self, node: int | None) -> bytes:
        if self._address_length == 4:
            return _ALL_NODES_V4 if node is None else bytes(_core.address_of(node, 4))
        return _ALL_NODES_V6 if node is None else _LINK_LOCAL + (node + 1).to_bytes(3, "big")

    def _udp(self, source: int, target: int | None, data: bytes) -> bytes:
        port = self._carriages[source].port
        datagram = struct.pack(">HHHH", port, port, 8 + len(data), 0) + data
        return _ip_packet(self._ip_address(source), self._ip_address(target), _UDP, datagram)

    def _tcp(self, source: int, target: int, data: bytes) -> bytes:
        to_controller = (self._is_root[target], -target) > (self._is_root[source], -source)
        ports = (_SWITCH_PORT, _OPENFLOW_PORT) if to_controller else (_OPENFLOW_PORT, _SWITCH_PORT)
        numbers = (
            (1 + self._streamed[way]) % 2**32 for way in ((source, target), (target, source))
        )
        header = struct.pack(">HHIIBBHI", *ports, *numbers, 5 << 4, _TCP_PUSH_ACK, 0xFFFF, 0)
        self._streamed[source, target] += len(data)
        return _ip_packet(self._ip_address(source), self._ip_address(target), _TCP, header + data)

    def _payloads(self, source: int, target: int | None, kind: int, data: bytes) -> Iterator[bytes]:
        """Each starts with its EtherType."""
        carriage = self._carriages[source]
        if kind == _core.SGR_FRAME_BACKHAUL and target is not None:
            for start in range(0, len(data), _SEGMENT_OCTETS):
                yield self._tcp(source, target, data[start : start + _SEGMENT_OCTETS])
        elif kind == _core.SGR_FRAME_DISCOVERY:
            yield struct.pack(">H", _LLDP) + data
        elif carriage.carrier == _CARRIER_IPV6:
            yield struct.pack(">H", _IPV6) + data
        elif carriage.carrier == _CARRIER_UDP and kind == _core.SGR_FRAME_CONTROL:
            yield self._udp(source, target, data)
        else:
            prefix = _PREFIX_VERSION, kind, self._address_length, len(carriage.name)
            yield struct.pack(">HBBBB", _LOCAL_EXPERIMENT, *prefix) + carriage.name + data

    def wrap(self, source: int, station: int, kind: int, data: bytes) -> Iterator[bytes]:
        target = station if station < len(self._is_root) else None
        everyone = _LLDP_MAC if kind == _core.SGR_FRAME_DISCOVERY else _ALL_MAC
        addresses = (everyone if target is None else _mac(target)) + _mac(source)
        return (addresses + payload for payload in self._payloads(source, target, kind, data))


def _records(run: "Run", capture: bytes) -> Iterator[bytes]:
    framer = _Framer(run)
    yield _FILE_HEADER
    for header, data in frames.split_capture(capture):
        time_us, source, station, _, kind, _ = header.tolist()
        for frame in framer.wrap(source, station, kind, data):
            yield struct.pack("<IIII", *divmod(time_us, 10**6), len(frame), len(frame)) + frame


def write(path: str | os.PathLike[str], run: "Run") -> None:
    """Writes the frames of a run that was made with `capture=True`."""
    record = run._record
    if record.pcap is not None:
        pieces = iter([record.pcap])
    elif record.capture is not None:
        pieces = _records(run, record.capture)
    else:
        raise InputError("frames are kept only with capture=True")
    with files.open_atomically(Path(path)) as file:
        file.writelines(pieces)
