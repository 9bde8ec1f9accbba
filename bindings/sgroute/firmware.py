"""A simulated node's configuration as C source, for firmware that keeps it in flash."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from sgroute import _core, catalogue, experiment
from sgroute.arrays import listed
from sgroute.engines import native
from sgroute.errors import InputError
from sgroute.running import prepare


def _handles(protocol: str) -> list[Any]:
    return listed(partial(_core.sgr_param_at, catalogue.family(protocol)))


def _struct(handle: Any) -> str:
    return str(handle.member.partition(".")[0])


def _topic(struct: str) -> str:
    return struct.removeprefix("sgr_").removesuffix("_config")


def _line(handle: Any, whole: str, config: bytes) -> str:
    member = handle.member.partition(".")[2]
    # One configuration may start with another, as OMC-RPL's does with RPL's.
    if _struct(handle) != whole:
        member = f"{_topic(_struct(handle))}.{member}"
    if handle.type == _core.SGR_PARAM_SECRET:
        return f"/* .{member} is secret */"
    values = ", ".join(str(_core.sgr_param_get(handle, config, i)) for i in range(handle.count))
    return f".{member} = {values}," if handle.count == 1 else f".{member} = {{{values}}},"


def _source(protocol: str, config: bytes) -> str:
    structs = [_struct(handle) for handle in _handles(protocol)]
    whole, first = structs[0], structs[-1]
    # Variants of a protocol share a struct, and each names only the members that it uses.
    handles = {
        handle.offset: handle
        for name in catalogue.protocols()
        for handle in _handles(name)
        if _struct(handle) in structs
    }
    size = "size" if first == whole else f"{_topic(first)}.size"
    lines = [f".{size} = sizeof({whole}),"]
    lines += [_line(handles[offset], whole, config) for offset in sorted(handles)]
    body = "".join(f"    {line}\n" for line in lines)
    return f"#include <sgroute/{_topic(whole)}.h>\n\nstatic const {whole} config = {{\n{body}}};\n"


def c_config(
    scenario: Any,
    protocol: Any = None,
    *,
    root: bool = False,
    changes: Mapping[str, Any] | None = None,
) -> str:
    """The configuration that a scenario gives a meter or a root, as a C constant named `config`.

    It leaves out keys, and the scenario's overrides for single nodes.
    """
    loaded = prepare(scenario, protocol, changes=changes)
    if len(loaded.protocol) != 1:
        raise InputError(f"protocol: name one protocol to configure, not {len(loaded.protocol)}")
    section = loaded.protocol[0]
    if section.name in catalogue.NS3_PROTOCOLS:
        raise InputError(f"protocol: {section.name} is ns-3's own, and has no C configuration")
    resolved = experiment.resolve(loaded, loaded.seed, interference=False)
    # A slim build would refuse a bad configuration without saying why.
    native.check(resolved, experiment.contender(resolved, section, section.name))
    config = catalogue.configure(
        section.name, resolved.network, root, section.preset, section.parameters
    )
    return _source(section.name, bytes(config))
