"""Read a table about compounds: names, identifiers, and in every other column a free property."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from rilib.formats import text, workbook
from rilib.formats.cells import headers, words
from rilib.formats.document import Document, with_line_feeds
from rilib.formats.tables import columns, grid
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import ReadOptions
from rilib.model.record_types import PROPERTY_PREFIX

_IDENTIFIERS = ("cas", "smiles", "inchi", "inchikey")
_FIELDS = ("compound", "preferred_name", *_IDENTIFIERS, "formula", "synonyms", "note")
_OWN_HEADERS = {
    "compound": "compound",
    "preferred name": "preferred_name",
    "new name": "preferred_name",
    "note": "note",
}
_CLEANERS: dict[str, Callable[[str], str | None]] = {
    "synonyms": lambda cell: words.synonyms(cell.replace("; ", " ; ")),
    "inchi": words.identifier,
    "inchikey": words.identifier,
    "note": str.strip,
}


class CompoundRow(NamedTuple):
    line: int
    properties: Mapping[str, str]
    problem: str | None
    compound: str | None = None
    preferred_name: str | None = None
    cas: str | None = None
    smiles: str | None = None
    inchi: str | None = None
    inchikey: str | None = None
    formula: str | None = None
    synonyms: str | None = None  # one a line
    note: str | None = None  # for whoever reads the table; never stored

    @property
    def says_nothing(self) -> bool:
        """Whether it is empty, or only a note on a compound."""
        stated = [getattr(self, field) for field in _FIELDS if field not in ("compound", "note")]
        return not (any(stated) or self.properties or self.problem) and bool(self.note or not self.compound)


@dataclass(frozen=True)
class CompoundTable:
    file: str
    sheet: str | None
    read_as: Mapping[str, str | None]  # by header: its field, "property", or None
    rows: Sequence[CompoundRow]
    findings: Sequence[Finding]


def read(path: Path, options: ReadOptions) -> CompoundTable:
    if options.read_as not in (None, "table"):
        raise InputError("Compounds are read from a table. Leave out " + parameter("read_as") + ".", file=path.name)
    document = _document(path, options)
    table = grid.read_table(document, _header(document, options))
    if table.cells.empty:
        raise document.refusal("empty", "It has a header but no rows. Check that it is the right file.")
    read_as = _meanings(document, [str(name) for name in table.cells], options)
    rows = []
    for line, cells in zip(table.cells.index.tolist(), table.cells.to_numpy().tolist(), strict=True):
        fields, properties = {}, {}
        for (header, field), cell in zip(read_as.items(), cells, strict=True):
            if field == "property" and (value := words.plain(cell)):
                properties[header.removeprefix(PROPERTY_PREFIX)] = value
            elif field and field != "property":
                fields[field] = _CLEANERS.get(field, words.plain)(cell)
        rows.append(CompoundRow(line, properties, table.problems.get(line), **fields))
    guessed = document.encoding and not options.encoding
    assumed = text.code_page_findings(document.text, document.encoding or "", path.name) if guessed else ()
    return CompoundTable(path.name, document.sheet, read_as, rows, [*assumed, *table.findings])


def _document(path: Path, options: ReadOptions) -> Document:
    raw = text.read_bytes(path)
    if not workbook.recognises(raw):
        decoded, encoding = text.decode(raw, path.name, options.encoding)
        return Document(path.name, "", with_line_feeds(decoded), encoding)
    sheets = workbook.sheets(raw, path.name)
    if options.sheet is None:
        chosen = [each for each in sheets if not each.hidden and each.text.strip()]
    else:
        wanted = options.sheet.strip().casefold()
        chosen = [each for each in sheets if each.name.strip().casefold() == wanted]
        chosen = chosen or [each for number, each in enumerate(sheets, 1) if str(number) == wanted]
    if len(chosen) != 1:
        message = f"Say which sheet holds the compounds: {columns.listed(each.name for each in sheets)}."
        raise InputError(message + advice(" Use ", parameter("sheet"), "."), code="ambiguous_sheet", file=path.name)
    return Document(path.name, "", chosen[0].text, sheet=chosen[0].name)


def _header(document: Document, options: ReadOptions) -> grid.Header:
    """Find the header: the first line with a column that says which compound a row is."""
    named = {headers.key(header) for header in options.columns.values()}
    for line in range(1, len(document.head) + 1):
        header = grid.header_at(document, line)
        tells = any(
            _field_of(name) in ("compound", *_IDENTIFIERS) or headers.key(name) in named for name in header.names
        )
        if line == options.header_line or (tells and not options.header_line):
            return header
    message = "No table of compounds was found. It needs a header, such as: compound, cas, smiles, odour."
    raise document.refusal("no_header", message)


def _field_of(header: str) -> str | None:
    if own := _OWN_HEADERS.get(header.replace("_", " ").strip().lower()):
        return own
    fields = ("compound" if each.field == "name" else each.field for each in headers.meanings(header))
    return next((field for field in fields if field in _FIELDS), None)


def _meanings(document: Document, names: Sequence[str], options: ReadOptions) -> dict[str, str | None]:
    """Decide what each column gives, by the user's choice first. `name` beside `compound` is the preferred name."""
    chosen = _named_by_user(document, names, options)
    declined = [field for field, header in options.columns.items() if header.strip().lower() == columns.NONE]
    settled = {*chosen.values(), *map(_field_of, declined), *map(headers.key, declined), ""} - {None}
    for name in sorted((each for each in names if each not in chosen), key=_rank):
        field = None if name.startswith(PROPERTY_PREFIX) else _field_of(name)
        if field == "compound" and field in chosen.values():
            field = "preferred_name" if headers.key(name) == "name" else None
        if field in settled or headers.key(name) in settled or _holds_values(name):
            chosen[name] = None
        elif field and field in chosen.values():
            choose = advice(" Choose one: ", parameter("column", f'"{field}={name}"'), ".")
            raise document.refusal("ambiguous_column", f"Several columns could give the {field}." + choose)
        else:
            chosen[name] = field or "property"
    if set(chosen.values()).isdisjoint(("compound", *_IDENTIFIERS)):
        message = f"No column says which compound a row is, among {columns.listed(names)}."
        remedy = advice(" Name it with ", parameter("column", "compound=HEADER"), ".")
        raise document.refusal("no_column", message + remedy)
    return {name: chosen[name] for name in names}


def _named_by_user(document: Document, names: Sequence[str], options: ReadOptions) -> dict[str, str | None]:
    by_key = {headers.key(name): name for name in names}
    wanted = {field: header for field, header in options.columns.items() if header.strip().lower() != columns.NONE}
    for field, header in wanted.items():
        if not _field_of(field) or headers.key(header) not in by_key:
            needs = f" needs one of the fields {', '.join(_FIELDS)}, and one of the headers {columns.listed(names)}."
            raise document.refusal("no_column", parameter("column", f"{field}={header}") + needs)
    return {by_key[headers.key(header)]: _field_of(field) for field, header in wanted.items()}


def _holds_values(header: str) -> bool:
    """Whether the column holds an RI or a time, which is a measurement and cannot be a property."""
    return any(each.field in ("ri", "rt_min") and each.rank == 1 for each in headers.meanings(header))


def _rank(header: str) -> int:
    return 0 if headers.key(header) == "compound" else min((each.rank for each in headers.meanings(header)), default=0)
