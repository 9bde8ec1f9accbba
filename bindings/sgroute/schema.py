"""The tables of a scenario, and how a mistake in one is reported."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from sgroute import catalogue, limits
from sgroute.errors import InputError, place, unknown
from sgroute.medium import Medium


def _as_name(value: Any) -> Any:
    return (
        str(value) if isinstance(value, int | np.integer) and not isinstance(value, bool) else value
    )


def as_list(value: Any) -> Any:
    return value if value is None or isinstance(value, list | tuple) else [value]


def _not_bool(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(f"must be a number, not {str(value).lower()}")
    return value


Name = Annotated[str, BeforeValidator(_as_name)]
Names = Annotated[list[Name], BeforeValidator(as_list)]
Number = Annotated[float, BeforeValidator(_not_bool)]
Whole = Annotated[int, BeforeValidator(_not_bool)]
Instant = Annotated[Number, Field(ge=0, le=limits.SECONDS)]
Span = Annotated[Number, Field(gt=0, le=limits.SECONDS)]
Ratio = Annotated[Number, Field(ge=0, le=1)]
Decibels = Annotated[Number, Field(ge=-200, le=200)]
Metres = Annotated[Number, Field(gt=0, le=1e8)]
Count = Annotated[Whole, Field(ge=1)]
Octets = Annotated[Whole, Field(ge=1, le=65535)]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, populate_by_name=True, defer_build=True
    )


class _Named(Section):
    """A table that may be given as its name alone."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


class MediumSection(_Named):
    """A medium's name; every other key is one of its settings."""

    model_config = ConfigDict(extra="allow")

    name: Name | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.name is not None:
            self.resolve(self.name)
        return self

    def resolve(self, default_name: str) -> Medium:
        return Medium(self.name or default_name, dict(self.model_extra or {}))


class LinkRow(Section):
    src: Name
    dst: Name
    pdr: Ratio | None = None
    snr_db: Decibels | None = None


class PositionRow(Section):
    id: Name
    x: Annotated[Number, Field(ge=-1e8, le=1e8)]
    y: Annotated[Number, Field(ge=-1e8, le=1e8)]


class TopologySection(Section):
    # The source: exactly one of these.
    file: str | None = None
    generator: Literal["random", "grid", "line", "tree", "feeder"] | None = None
    links: list[LinkRow] | None = None
    positions: list[PositionRow] | None = None
    data: Any = Field(default=None, repr=False)  # a live object, from Python

    roots: Annotated[Names, Field(min_length=1)] | None = None
    usable_pdr: Annotated[Ratio, Field(gt=0)] = 0.9

    # For generators.
    nodes: Annotated[Whole, Field(ge=2)] | None = None
    side_m: Metres | None = None
    spacing_m: Metres | None = None
    columns: Count | None = None
    branching: Count | None = None
    pdr: Ratio | None = None

    # For files and live objects.
    transformer: Name | None = None
    load_types: Names | None = None
    channel: Whole | None = None
    sheet: Name | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    coordinates: Literal["x,y", "lon,lat", "lat,lon"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_file(cls, value: Any) -> Any:
        if isinstance(value, str) or hasattr(value, "__fspath__"):
            value = {"file": value}
        # A pandapower grid is a dict of a class of its own.
        elif type(value) is not dict and not isinstance(value, TopologySection):
            return {"data": value}
        if isinstance(value, dict) and hasattr(value.get("file"), "__fspath__"):
            return {**value, "file": value["file"].__fspath__()}
        return value

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        sources = ("file", "generator", "links", "positions", "data")
        given = [key for key in sources if getattr(self, key) is not None]
        if len(given) != 1:
            found = f", not {' and '.join(given)}" if given else ""
            raise InputError(f"needs one of file, generator, links or positions{found}")
        return self


class Override(Section):
    """Other parameters, or another protocol, for some nodes."""

    model_config = ConfigDict(extra="allow")

    nodes: Names
    name: str | None = None


class ProtocolSection(_Named):
    """A contender; every other key is one of the protocol's parameters."""

    model_config = ConfigDict(extra="allow")

    name: str
    label: Name | None = None
    preset: Name | None = None
    address_length: Annotated[Whole, Field(ge=1, le=16)] | None = None
    override: Annotated[list[Override], BeforeValidator(as_list)] = []

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.name in catalogue.NS3_PROTOCOLS:
            return self
        catalogue.configure(self.name, {}, False, self.preset, self.parameters)
        for number, override in enumerate(self.override):
            with place(f"override[{number}]"):
                catalogue.configure(
                    override.name or self.name, {}, False, None, override.model_extra or {}
                )
        return self

    def __repr_args__(self) -> Any:
        return without_secrets(self.model_dump(exclude_defaults=True)).items()

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class TrafficSection(Section):
    pattern: Literal["report", "poll", "command"] | None = None
    interval_s: Annotated[Span, Field(ge=1e-6)] = 900
    bytes: Octets = 100
    request_bytes: Octets = 16
    start_s: Instant = 0
    stop_s: Instant | None = None
    traffic_class: Annotated[Whole, Field(ge=1, le=8)] | None = Field(default=None, alias="class")
    nodes: Names | None = None
    arrivals: Literal["periodic", "poisson"] = "periodic"

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.stop_s is not None and self.stop_s < self.start_s:
            raise InputError(f"stop_s ({self.stop_s:g}) is before start_s ({self.start_s:g})")
        return self


Action = Literal[
    "fail", "recover", "reboot", "set-link", "blackout", "congest", "become-root", "cut-backhaul"
]

# For each action: the keys that it needs, and those that it may have.
_EVENT_KEYS: dict[Action, tuple[set[str], set[str]]] = {
    "fail": ({"node"}, set()),
    "recover": ({"node"}, {"remember"}),
    "reboot": ({"node"}, {"remember"}),
    "set-link": ({"src", "dst"}, {"pdr", "snr_db"}),
    "blackout": ({"for_s"}, {"node", "remember"}),
    "congest": ({"node", "for_s"}, {"load"}),
    "become-root": ({"node"}, set()),
    "cut-backhaul": ({"for_s"}, set()),
}


class EventSection(Section):
    at_s: Instant
    action: Action
    node: Names | None = None
    src: Name | None = None
    dst: Name | None = None
    pdr: Ratio | None = None
    snr_db: Decibels | None = None
    for_s: Span | None = None
    load: Annotated[Number, Field(gt=0, le=10)] | None = None
    remember: bool | None = None

    @model_validator(mode="after")
    def _fits_action(self) -> Self:
        needed, optional = _EVENT_KEYS[self.action]
        given = set(self.model_dump(exclude_none=True)) - {"at_s", "action"}
        if missing := needed - given:
            raise InputError(f"{self.action} needs {' and '.join(sorted(missing))}")
        if stray := given - needed - optional:
            raise InputError(f"{self.action} takes no {' or '.join(sorted(stray))}")
        if self.action == "set-link" and not given & optional:
            raise InputError("set-link needs pdr or snr_db")
        return self


class BatterySection(Section):
    joules: Annotated[Number, Field(gt=0)]
    nodes: Names | None = None
    share: Ratio = 1


def without_secrets(value: Any) -> Any:
    """A copy of some tables with every key's value hidden."""
    if isinstance(value, Mapping):
        secrets = catalogue.secret_names()
        return {k: "(hidden)" if k in secrets else without_secrets(v) for k, v in value.items()}
    return [without_secrets(item) for item in value] if isinstance(value, list) else value


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _keys_at(root: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    section = root
    for step in path:
        if isinstance(step, str):
            section = _section_in(section.model_fields[step].annotation) or section
    return [info.alias or key for key, info in section.model_fields.items() if key != "data"]


def explain(error: ValidationError, root: type[BaseModel]) -> InputError:
    """The first of pydantic's complaints, as a key and a cause."""
    # A mistyped key also shows as a missing one, and is the more useful of the two.
    first = min(error.errors(), key=lambda detail: detail["type"] != "extra_forbidden")
    path, value = first["loc"], first["input"]
    if first["type"] == "extra_forbidden":
        path, cause = path[:-1], str(unknown("key", path[-1], _keys_at(root, path[:-1])))
    elif first["type"] == "literal_error":
        options = first["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        cause = str(unknown("value", value, options))
    elif first["type"] == "value_error":
        cause = str(first["ctx"]["error"])
    elif first["type"] == "missing":
        cause = "is missing"
    elif first["type"] == "model_type":
        cause = "must be a table"
    else:
        cause = first["msg"].replace("Input should", "must")
        cause += f", not {value!r}" if isinstance(value, str | int | float) else ""
    where = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
    return InputError(f"{where[1:]}: {cause}" if where else cause)
