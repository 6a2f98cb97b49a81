"""Reads a CSV file as people and spreadsheets save it, into columns of text, and that text as numbers."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import charset_normalizer

from ._scenario import Refused

MOST_BYTES = 2**20
ENCODINGS = ["utf_8", "utf_16", "cp1252"]  # those that spreadsheets save. Among more, a short table is misjudged.
MISSING = {"", "-", "--", "—", "nan", "na", "n/a", "#n/a", "null", "none"}
STATISTICS = ("mean", "sem", "std", "count", "size")
DIGITS = r"[-+]?(?:\d(?:[\d.,']|\s(?=\d{3}\b))*|[.,]\d+)(?:[eE][-+]?\d+)?"
# A number, its error as "+- 0.02" or "(2)", and its unit.
CELL = re.compile(rf"({DIGITS})\s*(?:(?:±|\+/?-)\s*({DIGITS})|\((\d+)\))?\s*([^\d\s.,;:'(±+-][^;,]*)?")
UNIT = r"[a-zμ]?(?:K|Hz|W|G|s|m)|Gamma|Isat|Er|percent|%"
# "Error in survival" has no unit.
UNIT_AFTER_IN = rf"(?!(?i:(?:\S+ )?(?:err\w*|uncertainty)) in (?!(?:{UNIT})$))(.+?) in (.+)"


@dataclass(eq=False)
class Column:
    heading: str
    name: str  # in lower case, without the unit
    unit: str
    cells: list[str] = field(default_factory=list)


@dataclass
class Table:
    origin: str
    columns: list[Column]
    lines: list[int] = field(default_factory=list)  # of the file, for each row
    warnings: list[str] = field(default_factory=list)
    decimal_mark: str = ""  # empty where the file does not show it

    def refusal(self, row: int, column: Column, cause: str) -> Refused:
        return Refused(f'{self.origin}:{self.lines[row]}: {column.heading}: "{column.cells[row]}" {cause}')

    def read(self, row: int, column: Column) -> tuple[float, float, str]:
        """A cell's value, its error and its unit. Either number is NaN where it is missing."""
        if column.cells[row].lower() in MISSING:
            return math.nan, math.nan, column.unit
        found = CELL.fullmatch(column.cells[row])
        if not found:
            raise self.refusal(row, column, "is not a number")
        unit = (found[4] or "").strip()
        if unit and column.unit and unit != column.unit:
            raise self.refusal(row, column, f"has another unit than its heading, {column.unit}")
        plain = [self._plain(text, row, column) for text in (found[1], found[2] or "nan")]
        if found[3]:  # in units of the last digit
            mantissa, _, power = plain[0].lower().partition("e")
            plain[1] = f"{found[3]}e{int(power or 0) - len(mantissa.partition('.')[2])}"
        if not math.isfinite(float(plain[0])):
            raise self.refusal(row, column, "is too large")
        return float(plain[0]), float(plain[1]), unit or column.unit

    def _plain(self, text: str, row: int, column: Column) -> str:
        mark = self.decimal_mark or _decimal_mark(text)
        if not mark and re.search("[.,]", text):
            cause = "may have a decimal mark or a mark for thousands: write one more digit, or leave the mark out"
            raise self.refusal(row, column, cause)
        other = "." if mark == "," else ","
        whole = rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other}'\s]\d{{3}})+)"
        if text != "nan" and not re.fullmatch(rf"[-+]?{whole}(?:[{mark or '.'}]\d*)?(?:[eE][-+]?\d+)?", text):
            raise self.refusal(row, column, f'is not a number with the decimal mark "{mark or "."}", which others have')
        return re.sub(rf"[{other}'\s]", "", text).replace(",", ".")


def _decimal_mark(digits: str) -> str:
    """The one that a number shows beyond doubt, or empty. "1,234" shows none."""
    marks = re.findall("[.,]", digits)
    if len(marks) > 1:
        if not re.match(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*(?!\d|\1)", digits):  # such as a date
            return ""
        return str(marks[-1]) if marks[-1] != marks[0] else "." if marks[0] == "," else ","
    return str(marks[0]) if marks and not re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", digits) else ""


def _text_of(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(MOST_BYTES + 1)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise Refused(f"{path}: this is a spreadsheet's own file: save it as CSV")
    if len(data) > MOST_BYTES:
        raise Refused(f"{path}: the file passes the limit of {MOST_BYTES} bytes: average the shots of each setting")
    found = charset_normalizer.from_bytes(data, cp_isolation=ENCODINGS, threshold=1).best()
    if found is None:
        raise Refused(f"{path}: this is not text: save it as CSV, in UTF-8")
    return str(found)


def _tidied(cell: str) -> str:
    """NFKC makes one of the two signs for micro, and of all spaces. It would make 103 of 10 to the third."""
    cell = unicodedata.normalize("NFKC", re.sub("([²³⁰¹⁴-⁹⁻]+)", r"^\1", cell))
    return " ".join(re.sub("[−–]", "-", re.sub("[\u200b\ufeff]", "", cell)).split())


def column_of(heading: str) -> Column:
    """Takes the unit from "Depth (uK)", "depth [uK]", "depth / uK", "depth in uK" or "depth_uK"."""
    heading = heading.lstrip("#' ")
    forms = (r"(.+?) ?\((.*)\)", r"(.+?) ?\[([^\d*][^][]*)\]", UNIT_AFTER_IN, r"(.+?) ?/ ?(.+)", r"(.+?) ?(%)")
    found = next(filter(None, (re.fullmatch(form, heading) for form in (*forms, f"(.+)_({UNIT})"))), None)
    name, unit = (heading, "") if found is None or heading.endswith("+/-") else found.groups()
    return Column(heading, name.lower().strip(), "%" if unit.lower() == "percent" else unit.strip())


def _rows(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    if delimiter == " ":  # a unit in brackets stays with its name
        split = [re.split(r"\s+(?![(\[±])(?<!±\s)", line.strip("# \t")) for line in text.splitlines()]
        comments = [line.lstrip().startswith("#") for line in text.splitlines()]
        numbered = [(n + 1, ["#" * comments[n] + cells[0], *cells[1:]]) for n, cells in enumerate(split)]
    else:
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        numbered = [(reader.line_num, cells) for cells in reader]
    tidied = [(line, [_tidied(cell) for cell in cells]) for line, cells in numbered]
    return [(line, cells) for line, cells in tidied if any(cells)]


def _is_comment(cells: list[str]) -> bool:
    """A spreadsheet's errors, such as #DIV/0!, start with the same sign."""
    return cells[0].startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]?", cells[0])


def _numbers_in(cells: list[str]) -> int:
    return sum(bool(CELL.fullmatch(cell)) for cell in cells)


def _header_in(rows: list[tuple[int, list[str]]], is_known: Callable[[Column], bool]) -> int | None:
    """The last row before the first of numbers that names a known column, and another."""
    header = None
    for n, (_, cells) in enumerate(rows):
        if sum(map(bool, cells)) > 1 and not _numbers_in(cells) and any(is_known(column_of(cell)) for cell in cells):
            header = n
        elif header is not None and _numbers_in(cells) > 1 and not _is_comment(cells):
            return header
    return None


def _add_row(table: Table, line: int, cells: list[str]) -> None:
    width = len(table.columns)
    if _is_comment(cells) or [cell.lower() for cell in cells[:width]] == [c.heading.lower() for c in table.columns]:
        return
    if any(cells[width:]):
        cause = "the row has more cells than the header. With decimal commas, part the cells by semicolons"
        raise Refused(f"{table.origin}:{line}: {cause}")
    cells = (cells + [""] * width)[:width]
    if any(re.search(r"\d", cell) for cell in cells) and _numbers_in(cells):
        table.lines.append(line)
        for column, cell in zip(table.columns, cells):
            column.cells.append(cell)
    elif not table.lines and {*cells} <= {"", *STATISTICS}:  # pandas' second row of headings
        for column, cell in zip(table.columns, cells):
            column.heading, column.name = f"{cell} {column.heading}".strip(), f"{cell} {column.name}".strip()
    elif not table.lines and not any(cell and c.heading for c, cell in zip(table.columns, cells)):  # and its third
        table.columns = [column_of(cell) if cell else column for column, cell in zip(table.columns, cells)]
    elif not table.lines and all(len(cell) < 16 and not (cell and c.unit) for c, cell in zip(table.columns, cells)):
        for column, cell in zip(table.columns, cells):  # a row of units
            column.unit = column.unit or cell.strip("()[]")
    else:
        table.warnings.append(f"Line {line} of {table.origin} has no number, and is left out.")


def read_table(path: Path, is_known: Callable[[Column], bool]) -> Table:
    """The header is the row that has a column which `is_known`. Failing that, it is the widest."""
    text = _text_of(path)
    try:
        readings = {delimiter: _rows(text, delimiter) for delimiter in ";\t|, "}
    except csv.Error as fault:
        raise Refused(f"{path}: this is no CSV file: {fault}") from None
    known = [(mark, n) for mark, rows in readings.items() if (n := _header_in(rows, is_known)) is not None]
    plain = [(mark, n) for mark, rows in readings.items() if (n := _header_in(rows, lambda _: True)) is not None]
    if not plain:
        raise Refused(f"{path}: no header was found, with rows of numbers below it")
    delimiter, header = known[0] if known else max(plain, key=lambda one: len(readings[one[0]][-1][1]))
    rows = readings[delimiter]
    headings = rows[header][1]
    table = Table(str(path), [column_of(cell) for cell in headings[: max(n for n, h in enumerate(headings) if h) + 1]])
    for line, cells in rows[header + 1 :]:
        _add_row(table, line, cells)
    cells = [cell for column in table.columns if column.heading for cell in column.cells]
    marks = [_decimal_mark(found[1]) for found in map(CELL.fullmatch, cells) if found]
    commonest = max(".,", key=marks.count)
    has_comma = any("," in cell for cell in cells if CELL.fullmatch(cell))
    table.decimal_mark = commonest if commonest in marks else "" if delimiter == ";" or has_comma else "."
    return table
