"""The cables, transformers and loads of an OpenDSS model."""

import threading
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from sgroute.errors import InputError, place
from sgroute.topology.model import ALL_PHASES
from sgroute.topology.readers.dss_model import SWITCH_M, Model, bus_of
from sgroute.topology.readers.dss_script import Script
from sgroute.topology.readers.feeders import Grid, Line, Load, Supply

_MOST_NOTES = 10
# By the engine's code: miles, thousands of feet, km, m, feet, inches, cm and mm.
_METRES_IN = dict(enumerate((1609.344, 304.8, 1000.0, 1.0, 0.3048, 0.0254, 0.01, 0.001), start=1))

# The engine never frees a context, so all reads take turns with one, apart from the user's own.
_shared_model = cache(Model)
_one_at_a_time = threading.Lock()


def _is_closed(element: Any) -> bool:
    phases = range(1, element.NumPhases + 1)
    is_open = (all(element.IsOpen(end, phase) for phase in phases) for end in (1, 2))
    return bool(element.Enabled) and not any(is_open)


def _lines(model: Model, notes: list[str]) -> Iterator[Line]:
    circuit = model.engine.ActiveCircuit
    codes = {code.Name: code.Units for code in circuit.LineCodes}
    without_unit = []
    for name, element in model.elements("line"):
        start, end = map(bus_of, element.BusNames)
        closed, line = _is_closed(element), circuit.Lines
        if not 0 <= line.Length < float("inf"):
            raise InputError(f"Line.{name}: the length must be 0 or more, not {line.Length:g}")
        metres = _METRES_IN.get(line.Units or codes.get(line.LineCode, 0))
        if metres is None and line.Length > float(SWITCH_M):
            without_unit.append(name)
            metres = 1000
        yield Line(start, end, line.Length * (metres or 0), closed)
    for _, element in model.elements("reactor"):
        start, end = map(bus_of, element.BusNames)
        if start != end:
            yield Line(start, end, 0, _is_closed(element))
    if without_unit:
        notes.append(
            f"{len(without_unit)} lines, such as {without_unit[0]!r}, have no units, and were read "
            "as km; for metres, end the model with: BatchEdit Line..* Units=m"
        )


def _add_transformers(model: Model, grid: Grid) -> None:
    transformer = model.engine.ActiveCircuit.Transformers
    for name, element in model.elements("transformer"):
        windings = []
        for number, connection in enumerate(element.BusNames, start=1):
            transformer.Wdg = number
            windings.append((transformer.kV, bus_of(connection)))
        (low_kv, low), *_, (high_kv, high) = sorted(windings)
        if low_kv == high_kv:  # a voltage regulator, within one network
            grid.lines.append(Line(high, low, 0, _is_closed(element)))
        elif _is_closed(element):
            grid.transformers.append(Supply(name, low))


def _loads(model: Model) -> Iterator[Load]:
    load = model.engine.ActiveCircuit.Loads
    for name, element in model.elements("load"):
        if element.Enabled:
            bus, *nodes = element.BusNames[0].split(".")
            # With no suffix, conductors go to phases 1, 2 and 3 in order.
            nodes = nodes or ["1", "2", "3"][: element.NumPhases + load.IsDelta]
            phases = sum(1 << phase for phase in range(3) if str(phase + 1) in nodes)
            yield Load(name, bus_of(bus), phases or ALL_PHASES, str(load.Class))


def _grid(model: Model, notes: list[str]) -> Grid:
    if not model.engine.NumCircuits:
        raise InputError("defines no circuit; name the master file, which has 'New Circuit'")
    grid = Grid(loads=list(_loads(model)), coordinates=model.coordinates, notes=notes)
    grid.lines = list(_lines(model, notes))
    grid.sources = [
        Supply(name, bus_of(element.BusNames[0]))
        for name, element in model.elements("vsource")
        if element.Enabled
    ]
    _add_transformers(model, grid)
    return grid


def read(path: Path, content: str, encoding: str | None) -> Grid:
    with _one_at_a_time:
        model = _shared_model()
        model.clear()
        script = Script(model.full_name, encoding)
        first_places: dict[str, str] = {}
        for statement in script.statements(path, content):
            with place(statement.where):
                model.apply(statement, script)
            while model.notes:
                first_places.setdefault(model.notes.pop(), statement.where)
        notes = [f"{where}: {note}" for note, where in first_places.items()]
        return _grid(model, script.notes + notes[:_MOST_NOTES])
