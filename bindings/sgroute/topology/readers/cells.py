"""A table as rows of cells: finding its header, and reading its columns as names or numbers."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sgroute.errors import InputError

Row = Sequence[Any]  # text, or numbers where the source has types

HEADER_SEARCH_ROWS = 100

# For each column, the titles that it goes by, best first.
_TITLES = {
    "src": ("src", "source", "from", "sender", "tx", "srcid", "sourceid"),
    "dst": ("dst", "destination", "dest", "target", "to", "receiver", "rx", "dstid", "targetid"),
    "pdr": ("pdr", "prr", "deliveryratio", "packetdeliveryratio"),
    "snr_db": ("snr",),
    "id": ("id", "meterid", "nodeid", "node", "meter", "name"),
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "lon": ("lon", "lng", "long", "longitude"),
    "lat": ("lat", "latitude"),
    "channel": ("channel",),
}
_BRACKETED_UNIT = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]")
_TRAILING_UNIT = re.compile(r"(.+?)(?:[\s_/-]+(m|km|ft|deg|pct|percent)|[\s_-]*(%|db))")
_PERCENT = ("%", "pct", "percent")
LINK_ENDS = ("src", "dst")
_PAIRS = (LINK_ENDS, ("x", "y"), ("lon", "lat"))

_SPACING = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


class Percentage(float):
    """A number that a spreadsheet stores as a fraction and shows with a percent sign."""


def is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def _tidy(cell: str) -> str:
    return _SPACING.sub("", cell.strip().lstrip("'").replace("\u2212", "-"))


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return any(_parse(_tidy(cell), mark) is not None for mark in ".,")
    return isinstance(cell, Real) and not isinstance(cell, bool)


def _parse(number: str, mark: str) -> float | None:
    other = "," if mark == "." else "."
    if other in number and not _GROUPED[mark].fullmatch(number):
        return None
    plain = number.replace(other, "").replace(",", ".")
    return float(plain) if _PLAIN.fullmatch(plain) else None


def _title_and_unit(cell: Any) -> tuple[str, str]:
    title, unit = str(cell)[:80].strip().casefold(), ""
    if match := _BRACKETED_UNIT.fullmatch(title) or _TRAILING_UNIT.fullmatch(title):
        title, unit = filter(lambda group: group is not None, match.groups())
    return re.sub(r"[\W_]", "", title), "%" if unit.strip() in _PERCENT else unit.strip()


def is_header(row: Row, pairs: Iterable[tuple[str, str]] = _PAIRS) -> bool:
    titles = {_title_and_unit(cell)[0] for cell in row}
    return any(all(titles.intersection(_TITLES[key]) for key in pair) for pair in pairs)


@dataclass(frozen=True)
class Column:
    title: str  # as typed
    unit: str
    cells: list[Any]
    places: Sequence[Any]  # the number of each cell's line or row
    noun: str  # "line" or "row"

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.noun} {self.places[index]}: {self.title} {cause}")

    def names(self) -> list[str]:
        names = [
            cell.strip() if isinstance(cell, str) else self._name(index, cell)
            for index, cell in enumerate(self.cells)
        ]
        if "" in names:
            raise self.error(names.index(""), "is empty")
        return names

    def _name(self, index: int, cell: Any) -> str:
        if is_blank(cell):
            return ""
        if hasattr(cell, "isoformat"):
            raise self.error(index, f"has become a date or time ({cell}); format it as text")
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)

    def numbers(
        self, mark: str, least: float, most: float, *, optional: bool = False
    ) -> NDArray[np.float64]:
        """`mark` is the decimal mark. An empty cell, if `optional`, is NaN."""
        values = self._plain_numbers() if mark == "." else None
        if values is None:
            values = np.array([self._number(n, mark, optional) for n in range(len(self.cells))])
        for index in np.flatnonzero((values < least) | (values > most))[:1].tolist():
            cause = f"must be from {least:g} to {most:g}, not {str(self.cells[index]).strip()}"
            if most == 1 and 1 < values[index] <= 100 and self.unit != "%":
                cause += f"; for percentages, add % to each or name the column '{self.title} (%)'"
            raise self.error(index, cause)
        return values

    def _plain_numbers(self) -> NDArray[np.float64] | None:
        """The quick way, for a column with nothing unusual in it."""
        try:
            if "_" in "".join(self.cells):  # which Python would take for digit grouping
                return None
            values = np.array(self.cells, np.float64)
        except (TypeError, ValueError):
            return None
        return values / (100 if self.unit == "%" else 1) if np.isfinite(values).all() else None

    def _number(self, index: int, mark: str, optional: bool) -> float:
        cell, percent = self.cells[index], self.unit == "%"
        if is_blank(cell):
            if optional:
                return math.nan
            raise self.error(index, "is empty")
        if isinstance(cell, str):
            number = _tidy(cell)
            percent |= number.endswith("%")
            value = _parse(number.removesuffix("%").rstrip(), mark)
        else:
            percent &= not isinstance(cell, Percentage)
            value = float(cell) if is_number(cell) else None
        if value is None:
            why = f" where the decimal mark is {mark!r}" if is_number(cell) else ""
            raise self.error(index, f"is not a number{why}: {str(cell)[:40]!r}")
        return value / 100 if percent else value


def decimal_mark(columns: Iterable[Column], *, thousands: bool, usual: str | None) -> str:
    """Which mark the cells show to be the decimal one.

    With `thousands`, a value such as 1,234 shows nothing, and is refused unless its mark is the
    file's `usual` one.
    """
    doubtful: tuple[Column, int] | None = None
    for column in columns:
        for index, cell in enumerate(column.cells):
            if not isinstance(cell, str) or not ("." in cell or "," in cell):
                continue
            number = cell.strip().replace("\u2212", "-")
            last = "." if number.rfind(".") > number.rfind(",") else ","
            if number.count(last) > 1:
                return "," if last == "." else "."
            if not (thousands and _THOUSANDS.fullmatch(number)):
                return last
            if last != usual:
                doubtful = doubtful or (column, index)
    if doubtful:
        column, index = doubtful
        raise column.error(
            index,
            f"{column.cells[index].strip()} may have a decimal mark or a thousands separator; "
            "set topology.decimal to '.' or ','",
        )
    return "."


@dataclass(frozen=True)
class Cells:
    """The rows of a table that are not empty."""

    rows: list[Row]
    places: Sequence[Any]
    noun: str = "row"
    usual_mark: str | None = "."  # None where semicolons leave it open

    def header_index(self) -> int | None:
        found = (n for n, row in enumerate(self.rows[:HEADER_SEARCH_ROWS]) if is_header(row))
        return next(found, None)

    def column(self, position: int, title: str, unit: str = "") -> Column:
        cells = [row[position] if position < len(row) else "" for row in self.rows]
        return Column(title, unit, cells, self.places, self.noun)

    def only(self, indices: Sequence[int]) -> "Cells":
        rows, places = [self.rows[n] for n in indices], [self.places[n] for n in indices]
        return Cells(rows, places, self.noun, self.usual_mark)

    def check_width(self, width: int) -> None:
        for row, where in zip(self.rows, self.places, strict=True):
            if len(row) > width and not all(map(is_blank, row[width:])):
                raise InputError(
                    f"{self.noun} {where}: has {len(row)} values for {width} columns; "
                    "put quotes round a value that holds the separator"
                )

    def columns(self, header_index: int) -> dict[str, Column]:
        """The columns under a header whose titles are known."""
        header, where = self.rows[header_index], f"{self.noun} {self.places[header_index]}"
        # Files joined end to end repeat their header.
        below = range(header_index + 1, len(self.rows))
        body = self.only([n for n in below if self.rows[n] != header])
        if not body.rows:
            raise InputError(f"{where}: there are no rows under the header")
        if self.noun == "line":
            body.check_width(len(header))
        titles, units = zip(*map(_title_and_unit, header), strict=True)
        columns = {}
        for key, known in _TITLES.items():
            if title := next((title for title in known if title in titles), None):
                if titles.count(title) > 1:
                    raise InputError(f"{where}: more than one column is named {title!r}")
                position = titles.index(title)
                columns[key] = body.column(position, str(header[position]).strip(), units[position])
        return columns
