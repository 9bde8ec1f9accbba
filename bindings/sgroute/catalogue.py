"""The protocols and their parameters, as the C library describes them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from types import MappingProxyType
from typing import Any, Literal

from sgroute import _core
from sgroute.arrays import listed
from sgroute.errors import InputError, place, unknown

Kind = Literal["integer", "real", "bool", "choice", "secret"]

_KINDS: dict[int, Kind] = {
    _core.SGR_PARAM_INTEGER: "integer",
    _core.SGR_PARAM_REAL: "real",
    _core.SGR_PARAM_BOOL: "bool",
    _core.SGR_PARAM_CHOICE: "choice",
    _core.SGR_PARAM_SECRET: "secret",
}

# ns-3's own protocols, which only the ns3 engine runs.
NS3_PROTOCOLS = ("ns3-aodv", "ns3-olsr")


@dataclass(frozen=True)
class Parameter:
    """One setting of a protocol. It takes a list if `count` is more than 1."""

    name: str
    kind: Kind
    unit: str
    help: str
    minimum: float
    maximum: float
    choices: tuple[str, ...]
    count: int

    def _check_number(self, value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"must be a number, not {value!r}")
        if not self.minimum <= value <= self.maximum:
            raise InputError(
                f"must be from {self.minimum:.10g} to {self.maximum:.10g}, not {value}"
            )
        if self.kind == "integer" and value != math.floor(value):
            raise InputError(f"must be a whole number, not {value}")
        return value

    def _stored(self, value: object, scale: int) -> int:
        if self.kind == "choice":
            if str(value) not in self.choices:
                raise unknown("value", value, self.choices)
            return self.choices.index(str(value))
        if self.kind == "bool":
            if value not in (True, False):
                raise InputError(f"must be true or false, not {value!r}")
            return bool(value)
        number = self._check_number(value)
        if number > 0 and round(number * scale) == 0 and self.unit == "s":
            raise InputError(f"must be 0 or at least {1 / scale:g}, not {value}")
        return round(number * scale)

    def _write_secret(self, handle: Any, config: bytearray, value: object) -> None:
        # The message must not repeat the value.
        refusal = InputError(f"must be at most {self.count} octets, as hexadecimal text")
        try:
            secret = value if isinstance(value, bytes) else bytes.fromhex(value)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            raise refusal from None
        if _core.sgr_param_set_secret(handle, config, secret) != _core.SGR_OK:
            raise refusal

    def _write(self, handle: Any, config: bytearray, value: object) -> None:
        if self.kind == "secret":
            self._write_secret(handle, config, value)
            return
        values = value if self.count > 1 and isinstance(value, list | tuple) else [value]
        if not 1 <= len(values) <= self.count:
            raise InputError(f"must have 1 to {self.count} values, not {len(values)}")
        for index, item in enumerate(values):
            _core.sgr_param_set(handle, config, index, int(self._stored(item, handle.scale)))

    def _read(self, handle: Any, config: bytearray) -> Any:
        def shown(stored: int) -> Any:
            if self.kind == "choice":
                return self.choices[stored]
            if self.kind == "bool":
                return bool(stored)
            return stored / handle.scale if self.kind == "real" else stored

        if self.kind == "secret":
            return None
        values = [shown(_core.sgr_param_get(handle, config, i)) for i in range(self.count)]
        return values if self.count > 1 else values[0]


@dataclass(frozen=True)
class Protocol:
    """A routing protocol: its parameters, presets and message types."""

    name: str
    summary: str
    address_length: int
    parameters: Mapping[str, Parameter] = field(repr=False)
    presets: Mapping[str, str] = field(repr=False)
    messages: tuple[str, ...] = field(repr=False)

    def defaults(self, medium: str = "802.15.4", *, preset: str | None = None) -> dict[str, Any]:
        """Each parameter's default at a meter, in a network of 100 nodes on that medium."""
        from sgroute.medium import Medium

        config = configure(self.name, Medium(medium).describe_network(), False, preset, {})
        return read_config(self.name, config)


def family(name: str) -> Any:
    """The C library's handle for a protocol."""
    if name not in protocols():
        raise unknown("protocol", name, [*protocols(), *NS3_PROTOCOLS])
    return _core.sgr_family_find(name)


def _describe_parameter(handle: Any) -> Parameter:
    def shown(stored: int) -> float:
        return stored if handle.scale == 1 else float(stored / handle.scale)

    return Parameter(
        name=handle.name,
        kind=_KINDS[handle.type],
        unit=handle.unit,
        help=handle.help,
        minimum=shown(handle.minimum),
        maximum=shown(handle.maximum),
        choices=tuple(listed(partial(_core.param_choice, handle))),
        count=handle.count,
    )


def _describe(handle: Any) -> Protocol:
    parameters = map(_describe_parameter, listed(partial(_core.sgr_param_at, handle)))
    presets = listed(partial(_core.sgr_preset_at, handle))
    return Protocol(
        name=_core.sgr_family_name(handle),
        summary=_core.sgr_family_summary(handle),
        address_length=_core.sgr_family_address_length(handle),
        parameters=MappingProxyType({parameter.name: parameter for parameter in parameters}),
        presets=MappingProxyType({preset.name: preset.help for preset in presets}),
        messages=tuple(listed(partial(_core.sgr_message_name, handle))),
    )


@cache
def protocols() -> Mapping[str, Protocol]:
    """Every protocol, by name."""
    described = map(_describe, listed(_core.sgr_family_at))
    return MappingProxyType({protocol.name: protocol for protocol in described})


def configure(
    name: str, network: Mapping[str, int], root: bool, preset: str | None, values: Mapping[str, Any]
) -> bytearray:
    """A protocol's C configuration struct: defaults for the network, then a preset, then values.

    `network` has the fields of sgr_network.
    """
    handle = family(name)
    protocol = protocols()[name]
    facts = _core.sgr_network()
    facts.size = _core.SIZEOF_NETWORK
    for key, fact in network.items():
        setattr(facts, key, fact)
    config = bytearray(_core.sgr_family_config_size(handle))
    role = _core.sgr_family_protocol(handle, root)
    _core.sgr_config_defaults(role, facts, root, config, len(config))

    if preset is not None:
        if preset not in protocol.presets:
            raise unknown(f"{name} preset", preset, protocol.presets)
        _core.preset_apply(
            _core.sgr_preset_at(handle, list(protocol.presets).index(preset)), config
        )
    for key in values:
        if key not in protocol.parameters:
            raise unknown(f"{name} parameter", key, [*protocol.parameters, "label", "preset"])
    # In the table's order, since a parameter may change the defaults of later ones.
    for key, parameter in protocol.parameters.items():
        if key in values:
            with place(key):
                parameter._write(_core.sgr_param_find(handle, key), config, values[key])
    return config


def read_config(name: str, config: bytearray) -> dict[str, Any]:
    """The values in a configuration struct. Secrets read as None."""
    handle = family(name)
    return {
        key: parameter._read(_core.sgr_param_find(handle, key), config)
        for key, parameter in protocols()[name].parameters.items()
    }


def secret_names() -> set[str]:
    """The parameters, of any protocol, whose values must never be shown or stored."""
    return {
        name
        for protocol in protocols().values()
        for name, parameter in protocol.parameters.items()
        if parameter.kind == "secret"
    }
