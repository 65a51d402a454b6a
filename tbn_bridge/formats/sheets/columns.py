"""Find the names and sequences in a grid of cells, by its headers or else by its content."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from tbn_bridge.design import Amount, InputError, Modification, Place
from tbn_bridge.formats.sheets.notation import as_sequence, base_share, has_bases, read_notation
from tbn_bridge.formats.sheets.order import note
from tbn_bridge.sequences.oligo import Oligo

MAX_SEQUENCE_COLUMNS = 200
NOT_AMOUNTS = "Not taken as amounts in the mix (set those with --amount)"

_DIRECTION = r"[53]'?\s*(?:-*>|-+|to|→|à)?\s*[53]'?"
_SEQUENCE_HEADER = re.compile(
    r"(?:(?:dna|rna|oligo\w*|primer|strand|nucleotide|full|base|idt|forward|reverse|fwd|rev|top"
    rf"|bottom|sense|antisense|{_DIRECTION})[ _]?){{0,2}}(?:seq|sequences?|sequenz|séquence)\.?"
    rf"[ _,]*\d?(?:\(.*\)|\[.*\]|(?:from )?{_DIRECTION})?:?|{_DIRECTION}"
)
_NAME_HEADERS = (
    re.compile(r"(?:sequence|seq|oligo\w*|strand|primer)[ _]?name|names?(?: ?\(.*\))?"),
    re.compile(r"(?:strand|oligo\w*|primer|probe|species|label|domain)s?"),
    re.compile(r"(?:(?:sequence|seq|oligo|strand)[ _]?)?id|(?!plate|file|sheet).*\bname"),
)
_MODIFICATION_HEADER = re.compile(r"([53])'?[ _-]*(?:end )?(?:mod\w*\.?|label|dye)")
_AMOUNT_HEADER = re.compile(
    r"(final |working )?(?:conc(?:entration)?\.?|copies)[ _,]*(?:in )?[(\[]?(?:([munpfμ]?)m)?[)\]]?"
)
_STOCK_HEADER = re.compile(r"well|plate|stock|tube|scale|nmol|purif|volume|\bod\b")
_NOT_A_NAME = re.compile(r"[-+.,\d]*(?:e[-+]?\d+)?|\d+ ?[nu]m(?:ole?)?|std|page|hplc", re.I)
_WELL = re.compile(r"[A-P]\d\d?")
_PLACEHOLDERS = ("", "-", "--", "n/a", "na", "none", "tbd", "?")
_SURE_LENGTH, _LEAST_LENGTH = 6, 4


@dataclass(frozen=True)
class Row:
    cells: Sequence[str]
    label: str
    """What a note calls it: `line 5`."""
    place: Place

    def __getitem__(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass
class Reading:
    """The strands of a table, and an account of everything else that it holds."""

    oligos: list[Oligo] = field(default_factory=list)
    remarks: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def skip(self, label: str, text: str) -> None:
        self.remarks["Skipped, since there is no sequence"].append(f"{label} ('{text[:30]}')")

    def notes(self) -> list[str]:
        return [line for topic, items in self.remarks.items() for line in note(topic, items)]


def is_sequence_header(cell: str) -> bool:
    return len(cell) < 80 and bool(_SEQUENCE_HEADER.fullmatch(_plain(cell)))


def is_header(cells: Sequence[str]) -> bool:
    return any(map(is_sequence_header, cells)) and not any(map(has_bases, cells))


def read_grid(rows: Sequence[Row], reading: Reading) -> None:
    """Read every table of a grid. Each header row starts a new one."""
    blocks: list[list[Row]] = [[]]
    for row in rows:
        if is_header(row.cells):
            blocks.append([])
        if any(row.cells):
            blocks[-1].append(row)
    if blocks[0]:
        _read_by_content(blocks[0], reading, titles_only=len(blocks) > 1)
    for header, *body in blocks[1:]:
        columns = [index for index, cell in enumerate(header.cells) if is_sequence_header(cell)]
        _Table(header, columns, body, reading).read()


def _read_by_content(rows: list[Row], reading: Reading, titles_only: bool) -> None:
    columns = _columns_of_bases(rows, _SURE_LENGTH)
    if not columns and not titles_only:
        columns = _columns_of_bases(rows, _LEAST_LENGTH)[-1:]
    start = next((i for i, row in enumerate(rows) if _seems_data(row, columns)), len(rows))
    header = None
    if start and columns and all(rows[start - 1][column] for column in columns):
        header = rows[start - 1]
    for row in rows[:start]:
        if row is not header:
            reading.skip(row.label, next(filter(None, row.cells)))
    if header and len(columns) == 1:
        reading.remarks["Read as a header"].append(f"{header.label} ('{header[columns[0]][:30]}')")
    if start < len(rows):
        _Table(header, columns, rows[start:], reading).read()


def _seems_data(row: Row, columns: Sequence[int]) -> bool:
    """Whether a row is past the titles. A mistyped sequence must not pass for a header."""
    cells = (row[column].replace(" ", "") for column in columns)
    return any(map(has_bases, row.cells)) or any(
        as_sequence(cell, 2) or (len(cell) >= _LEAST_LENGTH and base_share(cell) > 0.7)
        for cell in cells
        if cell.casefold() not in ("target", "gate", "output")
    )


def _columns_of_bases(rows: Sequence[Row], shortest: int) -> list[int]:
    filled: dict[int, int] = defaultdict(int)
    bases: dict[int, int] = defaultdict(int)
    for row in rows:
        for column, cell in enumerate(row.cells):
            filled[column] += bool(cell) and bases[column] > 0
            bases[column] += bool(cell) and (has_bases(cell) or bool(as_sequence(cell, shortest)))
    return sorted(column for column, count in bases.items() if count and 3 * count > filled[column])


def _plain(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell).strip("*_`#: ").casefold().split())


class _Table:
    def __init__(
        self, header: Row | None, columns: list[int], rows: list[Row], reading: Reading
    ) -> None:
        if len(columns) > MAX_SEQUENCE_COLUMNS:
            problem = f"the limit is {MAX_SEQUENCE_COLUMNS} columns of sequences"
            raise InputError(problem, "Write one strand a row.")
        self.header = header or Row((), "", Place(""))
        self.titles = [_plain(cell) for cell in self.header.cells]
        self.columns, self.rows, self.reading = columns, rows, reading
        self.names = self._name_columns()
        self.shared_name = len(set(self.names.values())) < len(columns)
        self.amounts = self._amount_column()
        self.backwards = {c for c in columns if re.search("3.{0,6}5", self.header[c])}
        self.ends: dict[int, Literal["5'", "3'"]] = {
            column: "5'" if end[1] == "5" else "3'"
            for column, title in enumerate(self.titles)
            if (end := _MODIFICATION_HEADER.fullmatch(title))
        }

    def read(self) -> None:
        found = [pair for row in self.rows for pair in self._strands_of(row)]
        if not self.shared_name:
            self.reading.oligos += [oligo for _, oligo in found]
            return
        # Tables of experiments repeat their strands from row to row.
        for column in self.columns:
            distinct: dict[Oligo, str] = {}
            for oligo in (oligo for other, oligo in found if other == column):
                distinct.setdefault(replace(oligo, name=""), oligo.name)
            title = self.header[column].strip("*_ ") or f"column {column + 1}"
            by_row = len(set(distinct.values()) - {""}) == len(distinct)
            for number, (oligo, name) in enumerate(distinct.items(), 1):
                full = f"{name} {title}" if by_row else f"{title} {number}"
                full = title if len(distinct) == 1 else full
                self.reading.oligos.append(replace(oligo, name=full))
            self.reading.remarks[
                "Rows hold several sequences. Each distinct one was read as a whole strand, "
                "not as a domain, from the columns"
            ].append(title)

    def _strands_of(self, row: Row) -> Iterator[tuple[int, Oligo]]:
        filled = [c for c in self.columns if row[c].casefold() not in _PLACEHOLDERS]
        for column, cell in enumerate(row.cells):
            if column in self.columns or not has_bases(cell):
                continue
            if not filled or (
                len(row.cells) > len(self.header.cells) > 0 and not self.header[column]
            ):
                raise InputError(
                    f"'{cell[:30]}' in column {column + 1} is outside the column of sequences",
                    "Move it there, or check the separators of this row.",
                    row.place,
                )
            if column not in self.names.values():
                title = self.header[column] or f"column {column + 1}"
                self.reading.remarks["Holds bases, but was not read as strands"].append(title)
        if not filled:
            self.reading.skip(row.label, next(filter(None, row.cells)))
        for column in filled:
            try:
                yield column, self._oligo(row, column)
            except InputError as error:
                raise error.at(row.place) from None

    def _oligo(self, row: Row, column: int) -> Oligo:
        # An apostrophe is how a spreadsheet is told that `=name` is text.
        name = re.sub(
            r"^'(?='*[-=+@])|^\*\*(?=.+\*\*$)|(?<=[^*])\*\*$", "", row[self.names[column]]
        )
        oligo = read_notation(" ".join(name.split()), row[column], column in self.backwards)
        if len(oligo.sequence) < 12 and base_share(oligo.sequence.replace("N", "A")) < 0.5:
            raise InputError(f"'{row[column]}' is not a sequence", "Write the strand's bases.")
        ends = (
            Modification(row[column], end)
            for column, end in self.ends.items()
            if row[column].casefold() not in _PLACEHOLDERS
        )
        return replace(oligo, amount=self._amount(row), modifications=(*oligo.modifications, *ends))

    def _name_columns(self) -> dict[int, int | None]:
        for pattern in _NAME_HEADERS:
            if named := [i for i, title in enumerate(self.titles) if pattern.fullmatch(title)]:
                return {c: max((i for i in named if i < c), default=named[0]) for c in self.columns}
        return dict.fromkeys(
            self.columns, self._likely_names(self.columns[0]) if self.columns else None
        )

    def _likely_names(self, column: int) -> int | None:
        filled = defaultdict(list)
        for row in (row for row in self.rows if row[column]):
            for other, cell in enumerate(row.cells):
                if cell and other not in self.columns:
                    filled[other].append(cell)
        ranked = []
        for other, cells in filled.items():
            plain = all(map(_NOT_A_NAME.fullmatch, cells))
            if other < column or not plain:
                wells = all(map(_WELL.fullmatch, cells))
                ranked.append((other > column, plain, wells, -len(set(cells)), other))
        return min(ranked)[-1] if ranked else None

    def _amount_column(self) -> tuple[int, str] | None:
        """The column and unit of the amounts in the mix. A vendor's are those of its stocks."""
        of_stocks = any(map(_STOCK_HEADER.search, self.titles))
        for column, title in enumerate(self.titles):
            match = _AMOUNT_HEADER.fullmatch(title)
            if match and not self.shared_name and (match[1] or not of_stocks):
                self.reading.remarks["Amounts in the mix come from the column"].append(
                    self.header[column]
                )
                return column, "" if match[2] is None else match[2] + "M"
        for column, title in enumerate(self.titles):
            if re.search(r"\bconc", title):
                self.reading.remarks[NOT_AMOUNTS].append(f"column '{self.header[column]}'")
        return None

    def _amount(self, row: Row) -> Amount | None:
        if self.amounts is None or row[self.amounts[0]].casefold() in _PLACEHOLDERS:
            return None
        column, unit = self.amounts
        text = re.sub(r"(?<=\d),(?=\d\d?(?!\d))|(?<=^0),", ".", row[column])
        amount = Amount.parse(text + unit if text[-1].isdigit() else text)
        if amount.kind == "copies" and "copies" not in self.titles[column]:
            raise InputError(f"the concentration {text} has no unit", "Add one, such as nM.")
        return amount
