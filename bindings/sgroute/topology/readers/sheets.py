"""Excel workbooks. Formulas give the values that were saved with them, and macros are not read."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sgroute import text
from sgroute.errors import InputError, place, unknown
from sgroute.schema import TopologySection
from sgroute.topology.model import Topology
from sgroute.topology.readers import tables
from sgroute.topology.readers.cells import HEADER_SEARCH_ROWS, Cells, Percentage, Row, is_blank

_LEADING_ZEROS = re.compile("00+")
_LAST_ROW = 2**20  # of an Excel sheet


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # These are about styles and extensions, which hold no cells.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"is not a readable xlsx workbook: {error}") from None


def _shown(cell: Any) -> Any:
    """A cell's value, with what its format adds to the meaning: 007 for 7, or a percent sign."""
    value = cell.value
    if type(value) not in (int, float):
        return value
    if value == int(value) and _LEADING_ZEROS.fullmatch(cell.number_format):
        return str(int(value)).zfill(len(cell.number_format))
    return Percentage(value) if cell.number_format.endswith("%") else value


def _cells(sheet: Any, last_row: int) -> Cells:
    sheet.reset_dimensions()  # some programs write wrong ones
    rows: list[Row] = []
    places = []
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        if number > last_row:
            break
        row = [_shown(cell) for cell in cells]
        if not all(map(is_blank, row)):
            rows.append(row)
            places.append(number)
    return Cells(rows, places)


def _choose(workbook: Any, name: str | None) -> Any:
    sheets = {sheet.title: sheet for sheet in workbook.worksheets}
    if name is not None:
        if name not in sheets:
            raise InputError(f"topology.sheet: {unknown('sheet', name, sheets)}")
        return sheets[name]
    tops = {title: _cells(sheet, HEADER_SEARCH_ROWS) for title, sheet in sheets.items()}
    headed = [title for title, top in tops.items() if top.header_index() is not None]
    titles = headed or [title for title, top in tops.items() if top.rows]
    if not titles:
        raise InputError("the workbook is empty")
    if len(titles) > 1:
        raise InputError(f"set topology.sheet to one of {', '.join(map(repr, titles))}")
    return sheets[titles[0]]


def read(content: bytes, section: TopologySection) -> Topology:
    import openpyxl

    with _damage_reported():
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile unpacks no more of a member than its stated size.
            size = sum(member.file_size for member in archive.infolist())
            text.check_size(size, "bytes after decompression")
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError("is a zip archive but not xlsx; unpack it, or save it as xlsx")
        workbook = openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=True, keep_links=False
        )
        sheet = _choose(workbook, section.sheet)
        cells = _cells(sheet, _LAST_ROW)
    with place(f"sheet {sheet.title!r}"):
        return tables.read(cells, section)
