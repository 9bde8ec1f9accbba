"""Splits text into cells, at commas, semicolons, tabs, bars or blanks."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from sgroute import limits
from sgroute.errors import InputError
from sgroute.topology.readers.cells import (
    HEADER_SEARCH_ROWS,
    LINK_ENDS,
    Cells,
    Row,
    is_header,
    is_number,
)

# Blanks come before commas, which between blank-separated numbers are decimal marks.
_SEPARATORS = ("\t", ";", "|", " ", ",")
_SAMPLE_CHARACTERS = 2**16
_LINE = re.compile(r".*\n|.+")
_TABS_AND_BLANKS = re.compile(r"[ \t]+")


def _rows(content: str, separator: str, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """Each row that holds anything, with the line that it starts on."""
    lines = (line[0] for line in _LINE.finditer(content))
    if separator == " ":
        lines = (_TABS_AND_BLANKS.sub(" ", line).strip() for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if strict and reader.line_num > start and _ends_inside_quotes(content, row):
                raise InputError(f"line {start}: a quotation mark is never closed")
            if "".join(row).strip():
                yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"line {start}: a quotation mark is never closed ({error})") from None


def _ends_inside_quotes(content: str, row: list[str]) -> bool:
    return "\n" in row[-1] and content.endswith('"' + row[-1].replace('"', '""'))


def _is_comment(row: Row, width: int) -> bool:
    """A name may start with # too, but its row has the header's width."""
    return row[0].startswith("#") and (len(row) != width or not any(map(is_number, row[1:])))


def _has_numbers(row: Row) -> bool:
    filled = [cell for cell in row if cell.strip()]
    return len(filled) >= 2 and all(map(is_number, filled[-2:]))


def _separator(content: str) -> str:
    samples = {
        separator: [
            row
            for _, row in islice(
                _rows(content[:_SAMPLE_CHARACTERS], separator, strict=False), HEADER_SEARCH_ROWS
            )
        ]
        for separator in _SEPARATORS
    }
    # A title such as "links from A to B" looks like a header when it is split at blanks.
    for separator in sorted(_SEPARATORS, key=" ".__eq__):
        if any(map(is_header, samples[separator])):
            return separator
    counts = {separator: sum(map(_has_numbers, rows)) for separator, rows in samples.items()}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else ","


def split(content: str) -> Cells:
    separator = _separator(content)
    remaining = _rows(content, separator, strict=True)
    numbered = list(islice(remaining, limits.NODES + HEADER_SEARCH_ROWS))
    if any(is_header(row, [LINK_ENDS]) for _, row in numbered[:HEADER_SEARCH_ROWS]):
        limits.check(content.count("\n") - HEADER_SEARCH_ROWS, limits.LINKS, "rows of links")
        numbered += remaining
    elif next(remaining, None):
        raise InputError(f"has more rows than the limit of {limits.NODES:,} nodes")
    rows: list[Row] = [row for _, row in numbered]
    usual_mark = None if separator == ";" else "."
    cells = Cells(rows, [line for line, _ in numbered], "line", usual_mark)
    if "#" not in content:
        return cells
    header = cells.header_index()
    width = 0 if header is None else len(rows[header])
    wanted = [
        index
        for index, row in enumerate(rows)
        if index == header or not _is_comment(row, width) or (width == 2 == len(row))
    ]
    return cells.only(wanted)
