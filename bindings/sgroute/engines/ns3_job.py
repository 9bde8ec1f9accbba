"""An experiment as the ns-3 runner reads it. ns3-module/runner/job.h describes the format."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

import numpy as np

from sgroute import _core, catalogue
from sgroute.arrays import Table
from sgroute.errors import InputError
from sgroute.events import Kind
from sgroute.experiment import Contender, Experiment, Setup

_CHANGE = np.dtype(
    [
        ("at_us", "u8"),
        ("until_us", "u8"),
        ("load", "f8"),
        ("pdr", "f4"),
        ("snr_db", "f4"),
        ("node", "u4"),
        ("target", "u4"),
        ("kind", "u1"),
        ("remember", "?"),
    ],
    align=True,
)
_STATION = np.dtype([("battery_j", "f8"), ("setup", "u4"), ("root", "?")], align=True)

_CARRIER_UDP, _CARRIER_IPV6 = 1, 2  # sgr_carrier


def stack(experiment: Experiment, contender: Contender) -> str:
    """What the runner puts between the traffic and the devices.

    It is the stack whose headers the native engine counts, so that the two can be compared.
    """
    if not contender.setups:
        return contender.section.name
    names = {setup.protocol for setup in contender.setups}
    carriers = {_core.family_carrier(catalogue.family(name))[0] for name in names}
    if _CARRIER_IPV6 in carriers and len(carriers) > 1:
        raise InputError(f"ns-3 cannot mix {' and '.join(sorted(names))} in one network")
    if _CARRIER_IPV6 in carriers:
        return "ipv6"
    has_ipv4 = experiment.medium.name == "802.11b" and contender.section.address_length in (None, 4)
    return "ipv4" if has_ipv4 and carriers == {_CARRIER_UDP} else "mesh"


def _changes(experiment: Experiment) -> Table:
    fields = _CHANGE.names or ()
    rows = [tuple(getattr(change, field) for field in fields) for change in experiment.changes]
    return np.array(rows, _CHANGE)


def _dscp(setups: list[Setup]) -> bytes:
    """The DSCP that marks each traffic class, where the protocol knows classes by it."""
    if not setups:
        return b""
    return bytes(
        catalogue.read_config(setups[0].protocol, bytearray(setups[0].config)).get("dscp", [])
    )


def _as_bytes(value: object) -> bytes:
    if isinstance(value, np.ndarray):
        return np.ascontiguousarray(value).view(np.uint8).tobytes()
    return value if isinstance(value, bytes) else os.fsencode(str(value))


def encode(experiment: Experiment, contender: Contender, pcap: Path | None) -> bytes:
    numbers = {setup: number for number, setup in enumerate(dict.fromkeys(contender.setups))}
    stations = np.zeros(len(experiment.is_root), _STATION)
    stations["battery_j"] = experiment.battery_j
    stations["root"] = experiment.is_root
    stations["setup"] = [numbers[setup] for setup in contender.setups] or 0
    gains_root = any(change.kind is Kind.BECOME_ROOT for change in experiment.changes)
    several_roots = gains_root or experiment.is_root.sum() > 1

    sections: dict[str, object] = {
        "seed": experiment.seed,
        "duration_us": experiment.duration_us,
        "medium": experiment.medium.name,
        "stack": stack(experiment, contender),
        "address_length": contender.address_length,
        "upward_only": int(experiment.network["upward_only"]),
        # Reports go to an address that every root has, if there is a choice to make.
        "anycast": int(several_roots and bool(numbers)),
        "dscp": _dscp(contender.setups),
        "stations": stations,
        "links": experiment.links,
        "readings": experiment.schedule.readings(),
        "changes": _changes(experiment),
    }
    sections |= {f"medium.{key}": float(value) for key, value in experiment.medium.changes.items()}
    for setup, number in numbers.items():
        sections |= {f"protocol.{number}": setup.protocol, f"config.{number}": setup.config}
    if pcap:
        sections["pcap"] = pcap
    contents = {name: _as_bytes(value) for name, value in sections.items()}
    return b"".join(f"{name} {len(data)}\n".encode() + data for name, data in contents.items())


def send(stream: IO[bytes], job: bytes) -> None:
    """A runner that dies before it has read the job is reported by its exit status."""
    with suppress(BrokenPipeError), stream:
        stream.write(job)


def read_sections(stream: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    """Passes over any line that is not a section's head, such as one that ns-3 prints."""
    for line in stream:
        name, _, length = line.rstrip().partition(b" ")
        if name.isalpha() and length.isdigit():
            yield name.decode(), stream.read(int(length))
