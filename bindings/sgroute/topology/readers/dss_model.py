"""Builds an OpenDSS model in the DSS-Extensions engine.

The engine can run programs, load libraries and write files, so it never sees the user's script.
It is given commands written here, for the classes and properties that say what is joined to what.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from sgroute.errors import InputError, import_extra, unknown
from sgroute.topology.readers.dss_script import Argument, Script, Statement, find_file, split

_WINDINGS = {"phases", "windings", "wdg", "kv", "kvs", "like"}
_KEPT = {
    "vsource": {"bus1", "enabled"},
    "linecode": {"units", "like"},
    "line": {"bus1", "bus2", "length", "units", "linecode", "switch", "enabled", "like"},
    "swtcontrol": {"switchedobj", "switchedterm", "action", "state"},
    "reactor": {"bus1", "bus2", "enabled", "like"},
    "xfmrcode": _WINDINGS,
    "transformer": _WINDINGS | {"bus", "buses", "xfmrcode", "enabled"},
    "load": {"bus1", "phases", "conn", "class", "enabled", "like"},
}
# The engine sizes matrices by these without a check.
_COUNTS = {"phases": range(1, 25), "windings": range(2, 25), "wdg": range(1, 25)}
_UNITS = ("none", "mi", "kf", "km", "m", "ft", "in", "cm", "mm", "feet")
SWITCH_M = "0.001"
_PLAIN_NAME = re.compile(r"[^\s,=!\"'@()\[\]{}]+")


def _spelt_out(word: str, names: list[str]) -> str:
    """OpenDSS takes any abbreviation for the first name that starts with it."""
    word = word.lower()
    return word if word in names else next((n for n in names if word and n.startswith(word)), "")


def _quoted(value: str) -> str:
    if _PLAIN_NAME.fullmatch(value) and "//" not in value:
        return value
    if re.search(r"file\s*=", value, re.I):
        raise InputError(f"{value!r}: this value cannot be taken from a file")
    for start, end in ('""', "[]", "''", "{}"):
        if end not in value:
            return f"{start}{value}{end}"
    raise InputError(f"{value!r} has too many kinds of quotation mark")


def bus_of(connection: str) -> str:
    return connection.partition(".")[0].lower()


class Model:
    def __init__(self) -> None:
        self._dss = import_extra("dss", "grid")
        self.engine = self._dss.DSS.NewContext()
        executive = self.engine.Executive
        self.commands = [executive.Command(n + 1).lower() for n in range(executive.NumCommands)]
        self._send("new circuit.probe")
        self._properties = {kind: self._property_names(kind) for kind in _KEPT}
        self.clear()

    def _property_names(self, kind: str) -> list[str]:
        self._send(f"new {kind}.probe" + " switchedobj=line.probe" * (kind == "swtcontrol"))
        return [
            name.lower() for name in self.engine.ActiveCircuit.ActiveDSSElement.AllPropertyNames
        ]

    def full_name(self, word: str) -> str:
        return _spelt_out(word, self.commands)

    def clear(self) -> None:
        self._send("clear")
        self.typed: dict[str, str] = {}  # by the engine's name, which is in lower case
        self.coordinates: dict[Any, tuple[float, float]] = {}
        self.notes: list[str] = []
        self._active = ("", "")
        self._with_length: set[tuple[str, str]] = set()

    def _send(self, command: str) -> None:
        try:
            self.engine.Text.Command = command
        except self._dss.DSSException as error:
            raise InputError(" ".join(str(error.args[-1]).split())) from None

    def _named(self, kind: str, arguments: list[Argument]) -> Iterator[Argument]:
        names, position = self._properties[kind], -1
        for name, value in arguments:
            if name and not _spelt_out(name, names):
                self.notes.append(str(unknown(f"{kind} property", name, names)))
                continue
            position = names.index(_spelt_out(name, names)) if name else position + 1
            if position < len(names) and names[position] in _KEPT[kind] and value:
                yield Argument(names[position], value)

    def _ask(self, property_path: str) -> str:
        self._send(f"? {_quoted(property_path)}")
        return str(self.engine.Text.Result)

    def _unit_of(self, line: str) -> str:
        unit = self._ask(f"line.{line}.units")
        if unit == "none" and (code := self._ask(f"line.{line}.linecode")):
            unit = self._ask(f"linecode.{code}.units")
        return unit if unit.startswith(_UNITS) else "none"

    def _settings(self, arguments: list[Argument]) -> str:
        kind, name = self._active
        settings = []
        for key, value in self._named(kind, arguments):
            if key in _COUNTS and value.removesuffix(".0") not in map(str, _COUNTS[key]):
                allowed = _COUNTS[key]
                raise InputError(f"{key} must be from {allowed[0]} to {allowed[-1]}, not {value}")
            if key == "units" and not value.lower().startswith(_UNITS):
                raise unknown("unit", value, _UNITS)
            if key == "length":
                self._with_length.add((kind, name.lower()))
            if key == "like" and kind == "line":  # the engine copies a length without its unit
                settings.append(f"like={_quoted(value)} units={self._unit_of(value)}")
            elif key == "action":  # which would wait for a solution
                settings.append(f"state={_quoted(value)}")
            elif key != "switch":
                settings.append(f"{key}={_quoted(value)}")
            # The engine forgets a switch's length, but a signal still has to travel it.
            elif value[0] in "yYtT" and (kind, name.lower()) not in self._with_length:
                settings.append(f"length={SWITCH_M}")
        return " ".join(settings)

    def _select(self, arguments: list[Argument]) -> bool:
        """Notes which element a command is about, and says whether that one matters."""
        kind, dot, name = (arguments[0].value if arguments else "").partition(".")
        self._active = (kind.lower(), name) if dot else (self._active[0], kind)
        return self._active[0] in _KEPT or self._active[0] == "circuit"

    def _command(self, verb: str, arguments: list[Argument]) -> None:
        kind, name = self._active
        if kind == "circuit":
            if verb == "new":
                self._send("new circuit.model")
            verb, self._active = "edit", ("vsource", "source")
            kind, name = self._active
        self._send(f"{verb} {_quoted(f'{kind}.{name}')} {self._settings(arguments)}")
        if verb == "new":
            self.typed[self.engine.ActiveCircuit.ActiveDSSElement.Name.lower()] = name

    def _read_coordinates(self, statement: Statement, script: Script) -> None:
        """They only serve drawing, so what is missing or odd is passed over."""
        path = find_file(statement.folder, statement.arguments[0].value)
        step = -1 if statement.command == "latlongcoords" else 1
        for line in script.read(path).split("\n") if path else ():
            with suppress(ValueError):
                bus, *pair = (word.value for word in split(line)[:3])
                x, y = map(float, pair[::step])
                self.coordinates[bus_of(bus)] = (x, y)

    def apply(self, statement: Statement, script: Script) -> None:
        command, arguments = statement.command, statement.arguments
        if command == "=":
            element, _, key = arguments[0].name.rpartition(".")
            if element:
                self._select([Argument("", element)])
            command, arguments = "more", [Argument(key, arguments[0].value), *arguments[1:]]

        if command in ("clear", "clearall"):
            self.clear()
        elif command in ("more", "m", "~"):
            if self._active[0] in _KEPT:
                self._command("edit", arguments)
        elif command in ("new", "edit", "select", "batchedit"):
            if self._select(arguments):
                verb = "edit" if command == "select" else command
                self._command(verb, [] if command == "select" else arguments[1:])
        elif command in ("enable", "disable", "open", "close"):
            if self._select(arguments):
                numbers = [value for _, value in arguments[1:3] if value.isdecimal()] or ["1"]
                self._send(f"{command} {_quoted('.'.join(self._active))} {' '.join(numbers)}")
        elif command in ("buscoords", "latlongcoords") and arguments:
            self._read_coordinates(statement, script)
        elif command == "setbusxy":
            with suppress(ValueError):
                bus, x, y = (value for _, value in arguments)
                self.coordinates[bus_of(bus)] = (float(x), float(y))
        elif command in ("remove", "reduce"):
            self.notes.append(f"{command} needs a solved circuit, so it was passed over")
        elif not command:
            self.notes.append(str(unknown("command", statement.first_word[:40], self.commands)))

    def elements(self, kind: str) -> Iterator[tuple[str, Any]]:
        """Makes each element of a class the active one, disabled ones too."""
        circuit = self.engine.ActiveCircuit
        circuit.SetActiveClass(kind)
        for name in circuit.ActiveClass.AllNames if circuit.ActiveClass.Count else ():
            circuit.SetActiveElement(f"{kind}.{name}")
            getattr(circuit, f"{kind.title()}s").Name = name
            yield self.typed.get(f"{kind}.{name}".lower(), name), circuit.ActiveCktElement
