"""A scenario: one network, its traffic and events, and the protocols to compare on it."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, ValidationError, field_validator

from sgroute import schema
from sgroute.errors import InputError, place
from sgroute.text import read_text

FORMAT = 1

_LISTS = ("protocol", "traffic", "event", "battery")
_many = BeforeValidator(schema.as_list)


class Scenario(schema.Section):
    """The keys are those of a scenario file. Tables may be given as dicts."""

    format: schema.Whole = FORMAT
    duration_s: schema.Span = 86_400
    seed: Annotated[schema.Whole, Field(ge=0, lt=2**63)] = 1
    medium: schema.MediumSection = schema.MediumSection()
    topology: schema.TopologySection
    protocol: Annotated[list[schema.ProtocolSection], _many] = []
    traffic: Annotated[list[schema.TrafficSection], _many] = [schema.TrafficSection()]
    event: Annotated[list[schema.EventSection], _many] = []
    battery: Annotated[list[schema.BatterySection], _many] = []

    _path: str | None = PrivateAttr(default=None)

    def __init__(self, /, **keys: Any) -> None:
        # A later format may have keys that would otherwise be reported as mistakes.
        if isinstance(keys.get("format"), int) and keys["format"] > FORMAT:
            raise InputError(f"format: {keys['format']} needs a newer sgroute; this reads {FORMAT}")
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise schema.explain(error, Scenario) from None

    @field_validator("format")
    @classmethod
    def _known_format(cls, value: int) -> int:
        if value != FORMAT:
            raise InputError(f"must be {FORMAT}, not {value}")
        return value

    @classmethod
    def load(cls, source: Any) -> Self:
        """Reads a scenario file. Also takes a dict of keys, or a topology in its place."""
        if isinstance(source, cls):
            return source
        if type(source) is dict:
            return cls(**{str(key): value for key, value in source.items()})
        if not isinstance(source, str | os.PathLike) or Path(source).suffix.lower() != ".toml":
            return cls(topology=source)

        path = Path(source)
        with place(path):
            try:
                keys = tomllib.loads(read_text(path))
            except (tomllib.TOMLDecodeError, RecursionError) as error:
                raise InputError(f"not valid TOML: {error}") from None
            scenario = cls(**keys)
        scenario._path = str(path)
        file = scenario.topology.file
        if file is None or file.startswith("pandapower:"):
            return scenario
        return scenario.replace({"topology.file": str(path.parent / file)})

    @property
    def path(self) -> str | None:
        """The file that it was read from."""
        return self._path

    def _keys(self) -> dict[str, Any]:
        keys = self.model_dump(by_alias=True, exclude_none=True, exclude={"topology": {"data"}})
        if self.topology.data is not None:
            keys["topology"]["data"] = self.topology.data
        return keys

    def to_dict(self) -> dict[str, Any]:
        """Every key with its value, defaults included, and secrets hidden."""
        keys = self._keys()
        if self.topology.data is not None:
            keys["topology"]["data"] = f"({type(self.topology.data).__name__})"
        return {**keys, "protocol": schema.without_secrets(keys["protocol"])}

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A copy with other values at paths such as "medium.retries" or "traffic.0.bytes".

        A path into a list of tables with no number changes every table.
        """
        keys = self._keys()
        # Default traffic stays a default, which a Network leaves out, unless a change reaches it.
        touched = any(path.startswith("traffic") for path in changes)
        if "traffic" not in self.model_fields_set and not touched:
            del keys["traffic"]
        with place(self._path):
            for path, value in changes.items():
                with place(path):
                    _assign(keys, path.replace("[", ".").replace("]", "").split("."), value)
            changed = type(self)(**keys)
        changed._path = self._path
        return changed


def _assign(table: Any, steps: list[str], value: Any) -> None:
    step, rest = steps[0], steps[1:]
    if isinstance(table, list) and not step.isdecimal():
        if not table:
            raise InputError("the scenario has no such table to change")
        for item in table:
            _assign(item, steps, value)
    elif isinstance(table, list):
        if int(step) >= len(table):
            raise InputError(
                f"there is no table {step}; they count from 0, and there are {len(table)}"
            )
        if rest:
            _assign(table[int(step)], rest, value)
        else:
            table[int(step)] = value
    elif not isinstance(table, dict):
        raise InputError(f"{step!r} is inside something that is not a table")
    elif rest:
        _assign(table.setdefault(step, {}), rest, value)
    else:
        table[step] = _as_tables(step, value)


def _as_tables(key: str, value: Any) -> Any:
    """Spells out short forms, and copies, so that later paths can reach inside."""

    def table(item: Any) -> Any:
        if isinstance(item, schema.Section):
            return item.model_dump(by_alias=True, exclude_none=True)
        if isinstance(item, str) and key in ("medium", "protocol"):
            return {"name": item}
        return dict(item) if type(item) is dict else item

    if key in _LISTS and value is not None:
        return [table(item) for item in schema.as_list(value)]
    return table(value)
