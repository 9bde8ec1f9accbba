"""Topologies from users' files and live objects. A file's content decides how it is read."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from sgroute import text
from sgroute.errors import InputError, place
from sgroute.schema import TopologySection
from sgroute.topology.model import Topology
from sgroute.topology.readers import (
    delimited,
    feeders,
    geojson,
    graphs,
    k7,
    opendss,
    pandapower_grids,
    sheets,
    tables,
)

_SHIPPED = "pandapower:"
_OPENDSS_COMMAND = re.compile(
    r"^\s*(new\s+(object=)?\"?circuit\.|redirect\s+\S+\.\w+)", re.I | re.M
)
_K7_START = re.compile(r"\s*\{.*\}[\s,;]*\n[^\n{}]*\bsrc\b", re.I)
_UNREAD = {
    rb"\xd0\xcf\x11\xe0": "is an old or password-protected Excel file; save it as xlsx or CSV",
    rb"\x80[\x02-\x05]": "is a Python pickle, which could run code; use pandapower.to_json",
}
_FEEDER_KEYS = ("transformer", "load_types")
_TABLE_KEYS = ("decimal", "coordinates")


def _allow(section: TopologySection, source: str, *keys: str) -> None:
    """Refuses a key that would otherwise be ignored in silence."""
    for key in (*_FEEDER_KEYS, *_TABLE_KEYS, "channel", "sheet"):
        if key not in keys and getattr(section, key) is not None:
            raise InputError(f"topology.{key}: does not apply to {source}")


def _from_json(content: str, section: TopologySection) -> Topology:
    try:
        document = json.loads(content)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError("not usable JSON: it nests too deeply, or a number is too long") from None
    keys = document if isinstance(document, dict) else {}
    if pandapower_grids.is_saved_grid(keys):
        _allow(section, "a pandapower grid", *_FEEDER_KEYS)
        return feeders.choose(pandapower_grids.from_json(document), section)
    if "type" in keys:
        _allow(section, "GeoJSON", "coordinates")
        return geojson.read(document, section)
    raise InputError("this JSON is neither GeoJSON nor a pandapower grid")


def _from_file(path: Path, section: TopologySection) -> Topology:
    raw = text.read_bytes(path)
    if raw.startswith(b"PK\x03\x04"):
        _allow(section, "a workbook", "sheet", *_TABLE_KEYS)
        return sheets.read(raw, section)
    for signature, advice in _UNREAD.items():
        if re.match(signature, raw):
            raise InputError(advice)

    content = text.decode(raw, path, section.encoding)
    if not content.strip():
        raise InputError("is empty")
    if ".dss" in map(str.lower, path.suffixes) or _OPENDSS_COMMAND.search(content, 0, 2**14):
        _allow(section, "an OpenDSS model", *_FEEDER_KEYS)
        return feeders.choose(opendss.read(path, content, section.encoding), section)
    if _K7_START.match(content):
        _allow(section, "a K7 trace", "channel", "decimal")
        return k7.read(content, section)
    if content.lstrip().startswith("{") or path.suffix.lower() in (".json", ".geojson"):
        return _from_json(content, section)
    _allow(section, "a table", *_TABLE_KEYS)
    return tables.read(delimited.split(content), section)


def _from_object(data: Any, section: TopologySection) -> Topology:
    # Going by class names spares importing libraries that the object does not come from.
    classes = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(data).__mro__}
    if ("pandapower", "pandapowerNet") in classes:
        _allow(section, "a pandapower grid", *_FEEDER_KEYS)
        return feeders.choose(pandapower_grids.from_net(data), section)
    if ("pandas", "DataFrame") in classes:
        _allow(section, "a table", *_TABLE_KEYS)
        return tables.read(tables.from_frame(data), section)
    if ("networkx", "Graph") in classes:
        _allow(section, "a graph", "coordinates")
        return graphs.read(data, section)
    raise InputError(
        "must be a file, a pandapower grid, a pandas frame or a NetworkX graph, "
        f"not {type(data).__name__}"
    )


def read(section: TopologySection) -> Topology:
    if section.file is None:
        with place("topology"):
            return _from_object(section.data, section)
    if section.file.startswith(_SHIPPED):
        source = section.file
        with place(source):
            _allow(section, "a pandapower grid", *_FEEDER_KEYS)
            grid = pandapower_grids.shipped(source.removeprefix(_SHIPPED), section)
            topology = feeders.choose(grid, section)
    else:
        source = str(Path(section.file))
        with place(source):
            topology = _from_file(Path(source), section)
    return replace(topology, notes=[f"{source}: {note}" for note in topology.notes])
