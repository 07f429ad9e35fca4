"""What calamine does not tell of a sheet: which rows are hidden or struck out, and its formulas."""

import io
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from cama.problem.errors import CamaError
from cama.readers.text import require_fits

SHEET_ROWS = 2**20  # As many as Excel has.
CELL_BYTES = 16  # What a cell counts towards the limit on a file's size, even if it is empty.
TRUE = ("1", "true")


class Formula(NamedTuple):
    row: int  # From 0, as the column is.
    column: int
    text: str
    value: str | None


@dataclass
class Looks:
    hidden: set[int] = field(default_factory=set)  # Lines, from 1.
    formulas: list[Formula] = field(default_factory=list)
    scripted: bool = False  # Scripts ask for a calculation when the workbook is opened.
    merges: list[Any] = field(default_factory=list)

    @property
    def saves_values(self) -> bool:
        return any(formula.value == "0" for formula in self.formulas)

    def judge(self, line: int, hidden: bool, struck: list[bool]) -> None:
        """People strike out a row's first cell or all of it. One other cell is a correction."""
        if hidden or any(struck[:1]) or sum(struck) > len(struck) / 2:
            self.hidden.add(line)


def xlsx_looks(archive: ZipFile, name: str) -> Looks:
    book, styles = _part(archive, "workbook.xml"), _part(archive, "styles.xml")
    strikes = [font.find("{*}strike") for font in styles.iterfind("{*}fonts/*")]
    fonts = {k for k, own in enumerate(strikes) if own is not None and own.get("val", "1") in TRUE}
    formats = enumerate(styles.iterfind("{*}cellXfs/*"))
    struck = {str(k) for k, style in formats if int(style.get("fontId", 0)) in fonts}
    lengths = [sum(map(len, text.itertext())) for text in _part(archive, "sharedStrings.xml")]
    flags = (own.get("fullCalcOnLoad") for own in book.iterfind("{*}calcPr"))
    looks = Looks(scripted=any(flag in TRUE for flag in flags))
    line = height = width = letters = 0
    for _, row in ElementTree.iterparse(archive.open(_sheet_file(archive, book, name))):
        if not row.tag.endswith("}row"):
            continue
        line, column, space = int(row.get("r", line + 1)), -1, row.tag.removesuffix("row")
        filled = []
        for cell in row:
            column = _column(cell.get("r", "").rstrip("0123456789"), column)
            if not len(cell):
                continue
            filled.append(cell.get("s") in struck)
            height, width = max(height, line), max(width, column + 1)
            value, kind = cell.findtext(space + "v"), cell.get("t")
            letters += lengths[int(value)] if kind == "s" and value else 0
            if (text := cell.findtext(space + "f")) is not None:
                saved = value if value or kind == "str" else None  # A result may be empty text.
                looks.formulas.append(Formula(line - 1, column, text, saved))
        looks.judge(line, row.get("hidden") in TRUE or row.get("ht") == "0", filled)
        row.clear()
    # calamine fills the whole rectangle, and ends the process if memory runs out.
    if height > SHEET_ROWS:
        raise CamaError(f"the sheet is over the limit of {SHEET_ROWS:,} rows")
    require_fits(height * width * CELL_BYTES + letters, "unpacked, it")
    return looks


def _part(archive: ZipFile, ending: str) -> ElementTree.Element:
    for path in archive.namelist():
        if path.lower().endswith(ending.lower()):
            return ElementTree.fromstring(archive.read(path))
    return ElementTree.Element("missing")


def _attribute(element: ElementTree.Element, name: str, default: str = "") -> str:
    """In whichever namespace, since that differs between versions of a format."""
    values = (value for key, value in element.items() if key.endswith("}" + name))
    return next(values, default)


def _sheet_file(archive: ZipFile, book: ElementTree.Element, name: str) -> str:
    (link,) = (
        _attribute(own, "id") for own in book.iterfind("{*}sheets/*") if own.get("name") == name
    )
    targets = {own.get("Id"): own.get("Target", "") for own in _part(archive, "workbook.xml.rels")}
    ending = targets[link].lstrip("./").lower()
    return next(path for path in archive.namelist() if path.lower().endswith(ending))


@cache
def _column(letters: str, previous: int) -> int:
    """0 for A, 26 for AA. A cell without an address follows the previous one."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1 if letters else previous + 1


def ods_looks(archive: ZipFile, name: str) -> Looks:
    content, looks, line = _part(archive, "content.xml"), Looks(), 1
    struck = {
        _attribute(style, "name")
        for style in content.iterfind(".//{*}style")
        if any(_attribute(own, "text-line-through-style", "none") != "none" for own in style)
    }
    (table,) = (own for own in content.iterfind(".//{*}table") if _attribute(own, "name") == name)
    for row in table.iterfind(".//{*}table-row"):
        filled, column = [], 0
        for cell in row:
            if len(cell):
                filled.append(_attribute(cell, "style-name") in struck)
            down = int(_attribute(cell, "number-rows-spanned", "1")) - 1
            across = int(_attribute(cell, "number-columns-spanned", "1")) - 1
            if down or across:
                looks.merges.append(((line - 1, column), (line - 1 + down, column + across)))
            column += int(_attribute(cell, "number-columns-repeated", "1"))
        end = line + int(_attribute(row, "number-rows-repeated", "1"))
        for each in range(line, min(end, SHEET_ROWS + 1)) if filled else ():
            looks.judge(each, _attribute(row, "visibility", "visible") != "visible", filled)
        line = end
    return looks


def xls_looks(data: bytes, name: str) -> Looks:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    page, looks = book.sheet_by_name(name), Looks()
    struck = [book.font_list[style.font_index].struck_out for style in book.xf_list]
    for k, row in enumerate(page.get_rows()):
        hidden = k in page.rowinfo_map and page.rowinfo_map[k].hidden
        looks.judge(k + 1, hidden, [struck[cell.xf_index] for cell in row if cell.value != ""])
    return looks
