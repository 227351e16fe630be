"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from typing import Any

from tsgc.data import limits
from tsgc.data.options import ReadOptions
from tsgc.data.reading.formats.headers import Row, cells_from_rows, filled_rows, find_header, has_table
from tsgc.data.reading.table import Table, cell_text, choose_sheet
from tsgc.errors import InputError

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</)')


def read_workbook(data: bytes, options: ReadOptions) -> Table:
    """Read the wanted sheet, or the only visible one that holds a table."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        _check_extent(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names, likely = [sheet.name for sheet in sheets], []
        if options.sheet is None and len(names) > 1:
            visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
            likely = [name for name in visible if has_table(_rows(book.get_sheet_by_name(name)))]
        name = choose_sheet(names, options.sheet, "sheet", likely)
        rows = _rows(book.get_sheet_by_name(name))
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"It cannot be read as a workbook ({error}). Save it again as xlsx or CSV."
        ) from error
    header, start = find_header(rows, options.header_row)
    table = Table(cells_from_rows(header, filled_rows(rows, start)))
    if len(names) > 1:
        table.settled["sheet"] = name
        table.remarks.append(f"The table is on the sheet '{name}'.")
    return table


def _check_extent(data: bytes) -> None:
    """An xlsx sheet is loaded as a full grid, so one far-off cell could take all memory."""
    if not data.startswith(b"PK"):
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            width = height = 0
            for letters, row in (match.groups() for match in _FILLED_CELL.finditer(archive.read(name))):
                height = max(height, int(row))
                width = max(width, sum((letter - 64) * 26**at for at, letter in enumerate(letters[::-1])))
            limits.check(width * height, limits.SHEET_CELLS, "cells in a sheet")


def _rows(sheet: Any) -> list[Row]:
    last_row, last_column = sheet.end or (0, 0)
    limits.check((last_row + 1) * (last_column + 1), limits.SHEET_CELLS, "cells in a sheet")
    values = sheet.to_python(skip_empty_area=False)
    # A label merged down several rows belongs to each of them; a merged count does not.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        if top < len(values) and left < len(values[top]) and not isinstance(values[top][left], int | float):
            for row in values[top + 1 : bottom + 1]:
                row[left] = values[top][left]
    return [[cell_text(value) for value in row] for row in values]
