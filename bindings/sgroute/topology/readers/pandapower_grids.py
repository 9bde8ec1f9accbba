"""pandapower grids: saved as JSON, live, or shipped with pandapower.

A saved grid is read as plain JSON. pandapower's own loader imports the modules that a file names.
"""

import inspect
import json
import math
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sgroute import text
from sgroute.errors import InputError, import_extra, unknown
from sgroute.schema import TopologySection
from sgroute.topology.model import ALL_PHASES
from sgroute.topology.readers.cells import is_blank
from sgroute.topology.readers.feeders import HEAT_PUMP, Grid, Line, Load, Supply

Element = dict[str, Any]
Elements = dict[Any, Element]  # by index

_TABLES = (
    *("bus", "bus_geodata", "line", "switch", "impedance"),
    *("trafo", "trafo3w", "ext_grid", "load", "asymmetric_load"),
)
_SCHUTTERWALD = "lv_schutterwald"


@contextmanager
def _reading(what: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    except KeyError as error:
        raise InputError(f"{what}: has no {error}") from None
    except (AttributeError, TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{what}: is damaged: {error}") from None


def _in_service(element: Element) -> bool:
    return bool(element.get("in_service", True))


def _names(elements: dict[str, Element]) -> dict[str, str]:
    """By label, such as "load 7". pandapower lets names be missing or repeated."""
    typed = {k: "" if is_blank(e.get("name")) else str(e["name"]) for k, e in elements.items()}
    counts = Counter(typed.values())
    return {
        label: label if not name else name if counts[name] == 1 else f"{name} ({label})"
        for label, name in typed.items()
    }


def _phases(load: Element) -> int:
    drawn = [load.get(f"p_{phase}_mw") or load.get(f"q_{phase}_mvar") for phase in "abc"]
    return sum(1 << phase for phase, power in enumerate(drawn) if power) or ALL_PHASES


class _Tables:
    def __init__(self, tables: dict[str, Elements]) -> None:
        self.tables = tables
        self.opened: set[tuple[str, Any]] = set()
        for label, switch in self.labelled("switch").items():
            with _reading(label):
                if not switch["closed"]:
                    self.opened.add((switch["et"], switch["element"]))

    def labelled(self, *tables: str) -> dict[str, Element]:
        return {
            f"{table} {index}": {**element, "index": index, "table": table}
            for table in tables
            for index, element in self.tables[table].items()
        }

    def live(self, element: Element, *bus_keys: str) -> bool:
        for key in bus_keys:
            if element[key] not in self.tables["bus"]:
                raise InputError(f"{key} is {element[key]!r}, but there is no such bus")
        buses = (self.tables["bus"][element[key]] for key in bus_keys)
        return all(map(_in_service, buses)) and _in_service(element)

    def lines(self) -> Iterator[Line]:
        for label, line in self.labelled("line", "impedance").items():
            with _reading(label):
                is_cable = line["table"] == "line"
                length = line["length_km"] if is_cable else 0
                if not isinstance(length, int | float) or not 0 <= length < math.inf:
                    raise InputError(f"length_km must be a number of 0 or more, not {length!r}")
                is_open = is_cable and ("l", line["index"]) in self.opened
                closed = self.live(line, "from_bus", "to_bus") and not is_open
                yield Line(line["from_bus"], line["to_bus"], 1000 * length, closed)
        for label, switch in self.labelled("switch").items():
            with _reading(label):
                if switch["et"] == "b":
                    closed = self.live(switch, "bus", "element") and bool(switch["closed"])
                    yield Line(switch["bus"], switch["element"], 0, closed)

    def supplies(self, bus_key: str, *tables: str) -> Iterator[Supply]:
        elements = self.labelled(*tables)
        for label, name in _names(elements).items():
            with _reading(label):
                element = elements[label]
                kind = {"trafo": "t", "trafo3w": "t3"}.get(element["table"])
                if self.live(element, bus_key) and (kind, element["index"]) not in self.opened:
                    yield Supply(name, element[bus_key])

    def loads(self) -> Iterator[Load]:
        elements = self.labelled("load", "asymmetric_load")
        for label, name in _names(elements).items():
            with _reading(label):
                load = elements[label]
                # A meter on a bus that is out of service is still a meter, though cut off.
                if self.live(load, "bus") or _in_service(load):
                    kind = "" if is_blank(load.get("type")) else str(load["type"])
                    yield Load(name, load["bus"], _phases(load), kind)

    def coordinates(self) -> dict[Any, tuple[float, float]]:
        """From pandapower 3's GeoJSON, or 2's table. They only serve drawing, so may be missing."""
        found = {}
        for index, bus in self.tables["bus"].items():
            with suppress(LookupError, TypeError, ValueError, OverflowError, RecursionError):
                if point := self.tables["bus_geodata"].get(index):
                    x, y = point["x"], point["y"]
                else:
                    geo = json.loads(bus["geo"]) if isinstance(bus["geo"], str) else bus["geo"]
                    x, y = geo["coordinates"][:2]
                found[index] = (float(x), float(y))
        return found

    def grid(self) -> Grid:
        return Grid(
            lines=list(self.lines()),
            transformers=list(self.supplies("lv_bus", "trafo", "trafo3w")),
            sources=list(self.supplies("bus", "ext_grid")),
            loads=list(self.loads()),
            coordinates=self.coordinates(),
        )


def _unwrapped(value: Any) -> Any:
    inner = value.get("_object", value) if isinstance(value, dict) else value
    return json.loads(inner) if isinstance(inner, str) else inner


def _elements(table: Any) -> Elements:
    """From either of the layouts in which pandapower has saved pandas frames."""
    if {"columns", "index", "data"} <= set(table):
        rows = zip(table["index"], table["data"], strict=True)
        return {index: dict(zip(table["columns"], row, strict=True)) for index, row in rows}
    elements: Elements = {}
    for column, values in table.items():
        for index, value in values.items():
            elements.setdefault(int(index), {})[column] = value
    return elements


def is_saved_grid(document: dict[str, Any]) -> bool:
    return document.get("_class") == "pandapowerNet" or {"bus", "line", "load"} <= set(document)


def from_json(document: dict[str, Any]) -> Grid:
    with _reading("the grid"):
        net = dict(_unwrapped(document))
    tables = {}
    for name in _TABLES:
        with _reading(f"table {name}"):
            tables[name] = _elements(_unwrapped(net.get(name, {})))
    return _Tables(tables).grid()


def from_net(net: Any) -> Grid:
    tables: dict[str, Elements] = {name: {} for name in _TABLES}
    for name in set(_TABLES).intersection(net):
        with _reading(f"table {name}"):
            tables[name] = net[name].astype(object).where(net[name].notna(), None).to_dict("index")
    return _Tables(tables).grid()


def _constructors() -> dict[str, Callable[[], Any]]:
    """pandapower.networks also holds whatever its modules import, and their helpers."""
    return {
        name: function
        for name, function in vars(import_extra("pandapower.networks", "grid")).items()
        if inspect.isfunction(function)
        and function.__module__.startswith("pandapower.networks.")
        and not name.startswith("_")
        and all(
            parameter.default is not parameter.empty or parameter.kind is parameter.VAR_KEYWORD
            for parameter in inspect.signature(function).parameters.values()
        )
    }


def _saved_schutterwald() -> Path | None:
    package = find_spec("pandapower")
    if package is None or package.origin is None:
        return None
    path = Path(package.origin).parent / "networks" / f"{_SCHUTTERWALD}.json"
    return path if path.is_file() else None


def shipped(name: str, section: TopologySection) -> Grid:
    # Importing pandapower and solving the town's power flow would take several seconds.
    if name == _SCHUTTERWALD and (path := _saved_schutterwald()):
        grid = from_json(json.loads(text.read_text(path)))
        if section.load_types is None:  # as pandapower's constructor does
            grid.loads = [load for load in grid.loads if load.kind != HEAT_PUMP]
        return grid
    constructors = _constructors()
    if name not in constructors:
        raise unknown("pandapower network", name, constructors)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about electrical data, which is not used
        try:
            net = constructors[name]()
        except Exception as error:
            raise InputError(f"pandapower could not build it: {error}") from None
    return from_net(net)
