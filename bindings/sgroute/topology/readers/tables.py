"""Tables of links or of positions, from whatever held their cells."""

import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from sgroute import limits
from sgroute.arrays import Table
from sgroute.errors import InputError
from sgroute.schema import TopologySection
from sgroute.topology.model import Topology, link_table
from sgroute.topology.readers import geography
from sgroute.topology.readers.cells import Cells, Column, decimal_mark, is_blank, is_number
from sgroute.topology.readers.geography import Points

_MOST_DECIBELS = 200
_FARTHEST_M = 1e8
_METRES_IN = {"km": 1000.0, "ft": 0.3048, "feet": 0.3048, "cm": 0.01, "mm": 0.001}
_METRES_IN |= dict.fromkeys(("", "m", "metre", "metres", "meter", "meters"), 1.0)
_NEEDED = "src, dst and pdr or snr_db for links; id, x, y or id, lon, lat for positions"


def from_frame(frame: Any) -> Cells:
    """A pandas frame's cells. An index that is more than a count of rows becomes a column."""
    places = ["header", *frame.index]
    if any(frame.index.names) and not set(frame.index.names) & set(frame.columns):
        frame = frame.reset_index()
    elif frame.index.dtype.kind == "O" and "id" not in frame.columns:
        frame = frame.assign(name=frame.index) if "name" not in frame.columns else frame
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    cells = Cells([[str(title) for title in frame.columns], *rows], places)
    first = 1 if list(frame.columns) == list(range(frame.shape[1])) else 0
    filled = (n for n in range(first, len(places)) if not all(map(is_blank, cells.rows[n])))
    return cells.only(list(filled))


def _without_repeats(links: Table, source: Column, names: list[str]) -> Table:
    """A row may be repeated, but not contradicted."""
    pairs = links["source"].astype(np.int64) << 32 | links["target"]
    _, firsts, groups = np.unique(pairs, return_index=True, return_inverse=True)
    earlier = links[firsts[groups]]
    same = np.isclose(links["snr_db"], earlier["snr_db"], 0, 0, equal_nan=True)
    for index in np.flatnonzero(~same | (links["pdr"] != earlier["pdr"]))[:1].tolist():
        start, end = names[links["source"][index]], names[links["target"][index]]
        raise InputError(
            f"{source.noun} {source.places[index]}: the link from {start!r} to {end!r} has "
            f"another value in {source.noun} {source.places[firsts[groups[index]]]}"
        )
    return links[np.sort(firsts)]


def _look_alikes(names: list[str]) -> list[str]:
    """A slip in one row of links makes a new node, and nothing else would show it."""
    seen: dict[str, str] = {}
    for name in names:
        bare = "".join(unicodedata.normalize("NFKC", name).casefold().split()).strip("#.")
        if seen.setdefault(bare, name) != name:
            return [f"{seen[bare]!a} and {name!a} look alike, but were read as two nodes"]
    return []


def links(columns: dict[str, Column], mark: str | None, nodes: Sequence[str] = ()) -> Topology:
    """`nodes` come first, whether or not they have links."""
    source, target = columns["src"], columns["dst"]
    limits.check(len(source.cells), limits.LINKS, "links")
    indices = {name: index for index, name in enumerate(nodes)}
    pairs = zip(source.names(), target.names(), strict=True)
    ends = np.array([indices.setdefault(name, len(indices)) for pair in pairs for name in pair])
    table = link_table(ends[0::2], ends[1::2])
    for index in np.flatnonzero(table["source"] == table["target"])[:1].tolist():
        raise source.error(index, f"and {target.title} are both {source.names()[index]!r}")

    given = [columns[key] for key in ("pdr", "snr_db") if key in columns]
    mark = mark or decimal_mark(given, thousands=False, usual=None)
    either = len(given) == 2
    if snr := columns.get("snr_db"):
        table["snr_db"] = snr.numbers(mark, -_MOST_DECIBELS, _MOST_DECIBELS, optional=either)
    if pdr := columns.get("pdr"):
        ratios = pdr.numbers(mark, 0, 1, optional=either)
        for index in np.flatnonzero(np.isnan(ratios) & np.isnan(table["snr_db"]))[:1].tolist():
            raise pdr.error(index, f"and {given[1].title} are both empty")
        table["pdr"] = np.nan_to_num(ratios, nan=1)
    names = list(indices)
    return Topology(names, links=_without_repeats(table, source, names), notes=_look_alikes(names))


def _metres(column: Column, mark: str) -> Points:
    if column.unit not in _METRES_IN:
        raise InputError(f"column {column.title!r}: the unit must be m, km or ft")
    return column.numbers(mark, -_FARTHEST_M, _FARTHEST_M) * _METRES_IN[column.unit]


def points(
    first: Column, second: Column, order: str | None, mark: str | None, usual: str | None = "."
) -> Points:
    """Two columns as metres. With no `order` they are x and y, unless they look like degrees."""
    planar = order in (None, "x,y")
    mark = mark or decimal_mark((first, second), thousands=planar, usual=usual)
    if not planar:
        lon, lat = (first, second) if order == "lon,lat" else (second, first)
        degrees = np.column_stack([lon.numbers(mark, -180, 180), lat.numbers(mark, -90, 90)])
        return geography.to_metres(degrees)
    metres = np.column_stack([_metres(first, mark), _metres(second, mark)])
    if order is None and not first.unit and geography.look_like_degrees(metres):
        raise InputError(
            f"{first.title} and {second.title} look like degrees; "
            "set topology.coordinates to 'lon,lat' or 'lat,lon', or for metres to 'x,y'"
        )
    return metres


def _node_names(column: Column | None, count: int) -> list[str]:
    limits.check(count, limits.NODES, "nodes")
    if column is None:
        return [str(number) for number in range(count)]
    names = column.names()
    if names[-1].casefold().rstrip(":") in ("total", "totals", "sum"):
        raise column.error(-1, f"is {names[-1]!r}; remove the row of totals")
    seen: dict[str, int] = {}
    for index, name in enumerate(names):
        if seen.setdefault(name, index) != index:
            raise column.error(
                index, f"{name!r} is in {column.noun} {column.places[seen[name]]} too"
            )
    return names


def _positions(columns: dict[str, Column], section: TopologySection, usual: str | None) -> Topology:
    order = section.coordinates
    has_degrees, has_metres = {"lon", "lat"} <= set(columns), {"x", "y"} <= set(columns)
    if has_degrees and not (has_metres and order in (None, "x,y")):
        if order == "x,y":
            raise InputError("topology.coordinates: is 'x,y', but the columns are in degrees")
        first, second, order = columns["lon"], columns["lat"], "lon,lat"
    else:
        first, second = columns["x"], columns["y"]
    names = _node_names(columns.get("id"), len(first.cells))
    return Topology(names, positions=points(first, second, order, section.decimal, usual))


def _guess_order(first: Column, second: Column, mark: str) -> tuple[str, list[str]]:
    values = np.column_stack([_metres(first, mark), _metres(second, mark)])
    lon_first, lat_first = map(geography.within_degrees, (values, values[:, ::-1]))
    if not (lon_first or lat_first):
        return "x,y", []
    if not geography.look_like_degrees(values):
        order, meaning = "x,y", "x and y in metres"
    elif lon_first:
        order, meaning = "lon,lat", "longitude, then latitude"
    else:
        order, meaning = "lat,lon", "latitude, then longitude"
    return order, [
        f"has no header, so its columns were read as {meaning}; "
        "topology.coordinates may be 'lon,lat', 'lat,lon' or 'x,y'"
    ]


def _without_header(cells: Cells, section: TopologySection) -> Topology:
    """Two numbers a row are a position. A third cell is a name, if the user says so."""
    filled = [[cell for cell in row if not is_blank(cell)] for row in cells.rows]
    numeric = (n for n, row in enumerate(filled) if len(row) > 1 and all(map(is_number, row[-2:])))
    start = next(numeric, None)
    width = 0 if start is None else len(filled[start])
    # Anything above the numbers must be a title, and neither an unknown header nor a damaged row.
    stray = [n for n in range(start or 0) if len(filled[n]) == width or is_number(filled[n][0])]
    if start is None or stray or width > (3 if section.coordinates else 2):
        shown = stray[0] if stray else 0
        found = ", ".join(repr(str(cell)[:30]) for cell in filled[shown][:8])
        raise InputError(
            f"{cells.noun} {cells.places[shown]}: found {found}, but no header; it needs {_NEEDED}"
        )
    body = Cells(list(filled[start:]), cells.places[start:], cells.noun)
    body.check_width(width)
    first, second = (body.column(n, f"column {n + 1}") for n in (width - 2, width - 1))
    names = _node_names(body.column(0, "the name") if width == 3 else None, len(body.rows))
    planar = section.coordinates in (None, "x,y")
    mark = section.decimal or decimal_mark(
        (first, second), thousands=planar, usual=cells.usual_mark
    )
    order, notes = (
        (section.coordinates, []) if section.coordinates else _guess_order(first, second, mark)
    )
    return Topology(names, positions=points(first, second, order, mark), notes=notes)


def read(cells: Cells, section: TopologySection) -> Topology:
    if not cells.rows:
        raise InputError("the table is empty")
    header_index = cells.header_index()
    if header_index is None:
        return _without_header(cells, section)
    columns = cells.columns(header_index)
    titles = [str(cell).strip() for cell in cells.rows[header_index] if not is_blank(cell)]
    used = {column.title for column in columns.values()}
    others = ", ".join(repr(title) for title in titles if title not in used)
    where = f"{cells.noun} {cells.places[header_index]}"
    if not {"src", "dst"} <= set(columns):
        if others and "id" not in columns:
            raise InputError(f"{where}: which of {others} names the nodes? Call that column id")
        return _positions(columns, section, cells.usual_mark)
    if others and not {"pdr", "snr_db"} & set(columns):
        raise InputError(f"{where}: links need a column pdr or snr_db, and this has only {others}")
    if section.coordinates:
        raise InputError("topology.coordinates: does not apply to a table of links")
    return links(columns, section.decimal)
