"""A scenario's events, as the few plain changes that an engine carries out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from sgroute.arrays import microseconds
from sgroute.errors import InputError, place
from sgroute.schema import EventSection
from sgroute.topology.model import Topology

_DEFAULT_LOAD = 0.8


class Kind(IntEnum):
    SWITCH_OFF = 0
    SWITCH_ON = 1
    SET_LINK = 2
    CONGEST = 3
    BECOME_ROOT = 4
    BACKHAUL_DOWN = 5
    BACKHAUL_UP = 6


@dataclass(frozen=True)
class Change:
    at_us: int
    kind: Kind
    node: int = 0
    remember: bool = True  # SWITCH_ON: with the state that it saved
    target: int = 0  # SET_LINK: from `node` to this
    pdr: float = 1.0
    snr_db: float = math.nan
    load: float = 0.0  # CONGEST
    until_us: int = 0


def link_change(
    at_us: int, source: int, target: int, pdr: float | None, snr_db: float | None
) -> Change:
    if source == target:
        raise InputError("src and dst are the same node")
    return Change(
        at_us,
        Kind.SET_LINK,
        source,
        target=target,
        pdr=1.0 if pdr is None else pdr,
        snr_db=math.nan if snr_db is None else snr_db,
    )


@dataclass(frozen=True)
class _Step:
    """A change, and for a change of power, what is behind it."""

    change: Change
    cause: int | None = None  # a blackout's number, or None for a failure or a reboot


def _steps(number: int, event: EventSection, topology: Topology) -> Iterator[_Step]:
    at_us = microseconds(event.at_s)
    until_us = at_us + microseconds(event.for_s or 0)
    if event.src is not None and event.dst is not None:
        ends = topology.index(event.src), topology.index(event.dst)
        yield _Step(link_change(at_us, *ends, event.pdr, event.snr_db))
        return
    if event.action == "cut-backhaul":
        yield _Step(Change(at_us, Kind.BACKHAUL_DOWN), number)
        yield _Step(Change(until_us, Kind.BACKHAUL_UP), number)
        return
    cause = number if event.action == "blackout" else None
    for node in map(topology.index, topology.names if event.node is None else event.node):
        if event.action in ("fail", "reboot", "blackout"):
            yield _Step(Change(at_us, Kind.SWITCH_OFF, node), cause)
        if event.action in ("recover", "reboot", "blackout"):
            yield _Step(Change(until_us, Kind.SWITCH_ON, node, event.remember is not False), cause)
        elif event.action == "congest":
            load = event.load or _DEFAULT_LOAD
            yield _Step(Change(at_us, Kind.CONGEST, node, load=load, until_us=until_us))
        elif event.action == "become-root":
            yield _Step(Change(at_us, Kind.BECOME_ROOT, node))


def schedule(sections: list[EventSection], topology: Topology) -> list[Change]:
    """In order of time. A node comes on only once nothing keeps it off, so that the end of a
    blackout does not mend a meter that has failed."""
    steps: list[_Step] = []
    for number, event in enumerate(sections):
        with place(f"event[{number}]"):
            steps += _steps(number, event, topology)

    changes = []
    causes: dict[int | None, set[int | None]] = {}
    for step in sorted(steps, key=lambda step: step.change.at_us):
        kind = step.change.kind
        is_backhaul = kind in (Kind.BACKHAUL_DOWN, Kind.BACKHAUL_UP)
        active = causes.setdefault(None if is_backhaul else step.change.node, set())
        if kind in (Kind.SWITCH_OFF, Kind.BACKHAUL_DOWN):
            active.add(step.cause)
        elif kind in (Kind.SWITCH_ON, Kind.BACKHAUL_UP):
            active.discard(step.cause)
            if active:
                continue
        changes.append(step.change)
    return changes
