"""Picks one transformer's feeder out of a grid, whichever program described it."""

from collections import Counter, deque
from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sgroute.errors import InputError, place, unknown
from sgroute.schema import TopologySection
from sgroute.topology.model import ALL_PHASES, CONCENTRATOR, Feeder, Topology
from sgroute.topology.readers import geography
from sgroute.topology.readers.geography import Points

Bus = Hashable

HEAT_PUMP = "HP"
_MOST_LISTED = 30


class Line(NamedTuple):
    start: Bus
    end: Bus
    length_m: float
    closed: bool = True


class Supply(NamedTuple):
    """A transformer's low-voltage side, or a source."""

    name: str
    bus: Bus


class Load(NamedTuple):
    name: str
    bus: Bus
    phases: int = ALL_PHASES
    kind: str = ""


@dataclass
class Grid:
    lines: list[Line] = field(default_factory=list)
    transformers: list[Supply] = field(default_factory=list)
    sources: list[Supply] = field(default_factory=list)
    loads: list[Load] = field(default_factory=list)
    coordinates: dict[Bus, tuple[float, float]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _spread(labels: dict[Bus, Bus], lines: Iterable[Line]) -> dict[Bus, Bus]:
    """Gives every bus that the lines lead to the label of the nearest labelled one."""
    neighbours: dict[Bus, list[Bus]] = {}
    for line in lines:
        neighbours.setdefault(line.start, []).append(line.end)
        neighbours.setdefault(line.end, []).append(line.start)
    labels, queue = dict(labels), deque(labels)
    while queue:
        bus = queue.popleft()
        for neighbour in neighbours.get(bus, ()):
            if neighbour not in labels:
                labels[neighbour] = labels[bus]
                queue.append(neighbour)
    return labels


def _areas(grid: Grid) -> dict[Bus, Bus]:
    """For each bus that has a supply, a label that it shares with the rest of that feeder."""
    closed = [line for line in grid.lines if line.closed]
    nearest = _spread({s.bus: s.bus for s in grid.transformers + grid.sources}, closed)
    # Supplies that cables join feed one network together.
    merged = {supply: supply for supply in nearest.values()}

    def leader(supply: Bus) -> Bus:
        while merged[supply] != supply:
            supply = merged[supply]
        return supply

    for line in closed:
        if line.start in nearest:
            merged[leader(nearest[line.start])] = leader(nearest[line.end])
    # What an open switch cuts off from every supply stays with the feeder next to it.
    return _spread({bus: leader(supply) for bus, supply in nearest.items()}, grid.lines)


def _meters(loads: list[Load], kinds: list[str] | None) -> list[Load]:
    if kinds is None:
        # A heat pump beside a customer's other load is behind that customer's meter.
        metered = {load.bus for load in loads if load.kind != HEAT_PUMP}
        return [load for load in loads if load.kind != HEAT_PUMP or load.bus not in metered]
    known = sorted({load.kind for load in loads} - {""})
    for kind in kinds:
        if kind not in known:
            raise InputError(f"topology.load_types: {unknown('load type', kind, known)}")
    return [load for load in loads if load.kind in kinds]


def _supply(
    grid: Grid, name: str | None, meters: dict[Bus | None, int], areas: dict[Bus, Bus]
) -> Supply:
    """`meters` counts the meters of each area."""
    supplies = grid.transformers + grid.sources
    if name is not None:
        named = [s for s in supplies if s.name == name]
        named = named or [s for s in supplies if s.name.casefold() == name.casefold()]
        if not named:
            with place("topology.transformer"):
                raise unknown("transformer", name, [s.name for s in grid.transformers or supplies])
        return named[0]
    if not supplies:
        raise InputError("has no transformer or source in service")
    feeding = [s for s in grid.transformers if meters.get(areas[s.bus])]
    feeding = feeding or [s for s in supplies if meters.get(areas[s.bus])] or supplies[:1]
    if len({areas[supply.bus] for supply in feeding}) > 1:
        listed = [f"{s.name} ({meters[areas[s.bus]]})" for s in feeding[:_MOST_LISTED]]
        raise InputError(
            f"has {len(feeding)} transformers; set topology.transformer to one of these "
            f"(with their meters): {', '.join(listed)}{', ...' if feeding[_MOST_LISTED:] else ''}"
        )
    return feeding[0]


def _positions(grid: Grid, buses: list[Bus]) -> Points | None:
    """For drawing only. A bus with no coordinates is put at the nearest that has some."""
    known = {bus: bus for bus, xy in grid.coordinates.items() if np.isfinite(xy).all()}
    stand_ins = _spread(known, grid.lines)
    if not all(bus in stand_ins for bus in buses):
        return None
    points = np.array([grid.coordinates[stand_ins[bus]] for bus in buses], np.float64)
    if geography.look_like_degrees(points) and geography.within_degrees(points):
        with suppress(InputError):  # without pyproj, the feeder is drawn by its cables
            return geography.to_metres(points)
        return None
    return points if np.ptp(points, axis=0).any() else None


def choose(grid: Grid, section: TopologySection) -> Topology:
    """The concentrator at the chosen transformer, and a meter for each load that belongs to it."""
    areas = _areas(grid)
    meters = _meters(grid.loads, section.load_types)
    counts = Counter(areas.get(load.bus) for load in meters)
    supply = _supply(grid, section.transformer, counts, areas)
    notes = list(grid.notes)

    # What touches nothing can only be assigned where there is one feeder to assign it to.
    own: set[Bus | None] = {areas[supply.bus]}
    if not {areas[other.bus] for other in grid.transformers} & set(counts) - own:
        own.add(None)
        if upstream := sum(count for area, count in counts.items() if area not in own):
            notes.append(f"{upstream} loads that {supply.name} does not feed were left out")
    elif counts[None]:
        stray = next(load.name for load in meters if load.bus not in areas)
        notes.append(f"{counts[None]} loads, such as {stray!r}, are joined to no transformer")
    meters = [load for load in meters if areas.get(load.bus) in own]
    if not meters:
        raise InputError(f"{supply.name!r} feeds no loads, so there are no meters")
    if section.load_types is None and (
        pumps := sum(areas.get(load.bus) in own for load in grid.loads) - len(meters)
    ):
        notes.append(
            f"{pumps} heat pumps (loads of type {HEAT_PUMP}) were taken to share a customer's "
            "meter; topology.load_types chooses which loads are meters"
        )

    names = [load.name for load in meters]
    if CONCENTRATOR in names:
        raise InputError(f"a load is named {CONCENTRATOR!r}, which is the concentrator's name")
    numbers: dict[Bus, int] = {}

    def number(bus: Bus) -> int:
        return numbers.setdefault(bus, len(numbers))

    taps = [(number(supply.bus), ALL_PHASES), *((number(m.bus), m.phases) for m in meters)]
    cables = [
        (number(line.start), number(line.end), line.length_m)
        for line in grid.lines
        if line.closed and {areas.get(line.start), areas.get(line.end)} <= own
    ]
    return Topology(
        [CONCENTRATOR, *names],
        feeder=Feeder.of(len(numbers), cables, taps),
        positions=_positions(grid, [supply.bus, *(load.bus for load in meters)]),
        notes=notes,
    )
