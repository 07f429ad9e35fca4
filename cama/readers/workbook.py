"""A sheet of a workbook: .xlsx, .xls or .ods."""

import io
import zipfile
from typing import Any

from cama.problem.errors import CamaError, listed, option, quoted
from cama.readers.looks import Looks, ods_looks, xls_looks, xlsx_looks
from cama.readers.options import ZERO_FORMULAS, Options
from cama.readers.sheet import Sheet, numbered_rows
from cama.readers.text import require_fits

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
WORKBOOK_STARTS = (ZIP, OLD_EXCEL)
MERGED = "=(merged with the cell to its left)"  # Like a formula, it is refused only where used.


def workbook_sheet(data: bytes, wanted: str | None, keyword: str, options: Options) -> Sheet:
    """The sheet that the option `keyword` names, or the first that shows anything."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum, load_workbook

    choice = option(**{keyword: ...})
    try:
        if data.startswith(ZIP):  # No entry unpacks to more than it declares.
            entries = zipfile.ZipFile(io.BytesIO(data)).infolist()
            require_fits(sum(entry.file_size for entry in entries), "unpacked, it")
        book = load_workbook(io.BytesIO(data))
        pages = [page for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
        titles = listed([page.name for page in pages], 20)
        names = [page.name for page in pages if page.visible == SheetVisibleEnum.Visible]
        if wanted is not None:
            names = [page.name for page in pages if page.name.casefold() == str(wanted).casefold()]
        for name in names:
            if (sheet := _read(book, name, data, options)).top:
                if wanted is None and len(pages) > 1:
                    read = f"Of the sheets {titles}, {quoted(name)} was read"
                    sheet.notes.append(f"{read}; {choice} takes another.")
                return sheet
    except (CamaError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException:  # Damage fails in whichever parser meets it, or makes calamine panic.
        raise CamaError("this is no readable workbook; save it as CSV or .xlsx") from None
    cause = "no sheet" if wanted is None else f"no sheet called {quoted(wanted)}"
    raise CamaError(f"{cause} holds anything; {choice} takes one of {titles}")


def _read(book: Any, name: str, data: bytes, options: Options) -> Sheet:
    from python_calamine import CellError

    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(ZIP) else None
    is_ods = archive is not None and "content.xml" in archive.namelist()
    if archive is None:
        looks = xls_looks(data, name)
    else:
        looks = ods_looks(archive, name) if is_ods else xlsx_looks(archive, name)
    page = book.get_sheet_by_name(name, load_merged_cells=not is_ods)
    rows = [
        [cell.value if isinstance(cell, CellError) else cell for cell in row]
        for row in page.to_python(skip_empty_area=False, preserve_errors=True)
    ]
    unknown = _mark_uncalculated(rows, looks, options)
    merged = _fill_merged(rows, looks.merges if is_ods else page.merged_cell_ranges)
    notes = []
    if unknown:
        mend = "recalculate the workbook in a spreadsheet program and save it"
        zeros = f", or use {option(keep=ZERO_FORMULAS)} if 0 is right" * looks.saves_values
        notes.append(f"Formulas that were never calculated are not used; {mend}{zeros}.")
    cells = list(numbered_rows(rows))
    return Sheet(cells, notes=notes, hidden=looks.hidden, merged=merged, unknown={MERGED, *unknown})


def _mark_uncalculated(rows: list[list[Any]], looks: Looks, options: Options) -> set[str]:
    """Such a formula stands as its text. Scripts save no value for it, or 0 in its whole column."""
    calculated = {formula.column for formula in looks.formulas if formula.value not in (None, "0")}
    zeros_are_real = ZERO_FORMULAS in options.keep or (calculated and not looks.scripted)
    unknown = set()
    for row, column, text, value in looks.formulas:
        if value is None or not (zeros_are_real or column in calculated):
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = f"={text}"
            unknown.add(f"={text}")
    return unknown


def _fill_merged(rows: list[list[Any]], merges: list[Any]) -> dict[int, int]:
    """Give each row its merged value. Returns the line where each column's last merge starts."""
    starts: dict[int, int] = {}
    for (top, left), (bottom, right) in merges:
        if top >= len(rows) or rows[top][left : left + 1] in ([], [""]):
            continue
        value = rows[top][left]
        if right > left and not isinstance(value, str):  # Words may be a title.
            rows[top][left + 1 : left + 2] = [MERGED]
        for row in rows[top + 1 : bottom + 1]:
            if any(cell != "" for cell in row):
                row[left : left + 1] = [value]
                starts[left] = max(top + 1, starts.get(left, 0))
    return starts
