"""NetworkX graphs: edges are links, and node attributes may give positions."""

from dataclasses import replace
from typing import Any

from sgroute.errors import InputError
from sgroute.schema import TopologySection
from sgroute.topology.model import Topology
from sgroute.topology.readers import tables
from sgroute.topology.readers.cells import Column
from sgroute.topology.readers.geography import Points


def _positions(graph: Any, order: str | None) -> Points | None:
    nodes = [attributes for _, attributes in graph.nodes(data=True)]
    places = [repr(node) for node in graph]
    for keys in (("x", "y"), ("lon", "lat")):
        if all(key in node for node in nodes for key in keys):
            first, second = (Column(k, "", [n[k] for n in nodes], places, "node") for k in keys)
            return tables.points(first, second, "lon,lat" if "lon" in keys else order, ".")
    try:
        axes = [[node["pos"][axis] for node in nodes] for axis in (0, 1)]
    except (LookupError, TypeError):
        return None
    first, second = (Column("pos", "", axis, places, "node") for axis in axes)
    return tables.points(first, second, order or "x,y", ".")


def read(graph: Any, section: TopologySection) -> Topology:
    nodes = Topology([str(node) for node in graph])
    positions = _positions(graph, section.coordinates)
    edges = list(graph.edges(data=True))
    if not edges:
        if positions is None:
            raise InputError("the graph has no edges, and not every node has pos, or x and y")
        return replace(nodes, positions=positions)

    if not graph.is_directed():
        edges += [(target, source, attributes) for source, target, attributes in edges]
    places = [f"({source!r}, {target!r})" for source, target, _ in edges]
    cells = {
        "src": [str(source) for source, _, _ in edges],
        "dst": [str(target) for _, target, _ in edges],
        "pdr": [attributes.get("pdr", 1.0) for _, _, attributes in edges],
        "snr_db": [attributes.get("snr_db") for _, _, attributes in edges],
    }
    columns = {key: Column(key, "", values, places, "edge") for key, values in cells.items()}
    linked = tables.links(columns, ".", [name.strip() for name in nodes.names])
    return replace(linked, names=nodes.names, positions=positions)
