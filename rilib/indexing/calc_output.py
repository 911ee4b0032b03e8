"""The file that `calc` writes: its table, or a copy of the MSP, MSL or MGF file with the RIs put in."""

from collections.abc import Sequence
from pathlib import Path

from rilib.files import require_not_output, writing_to
from rilib.formats.output import SUFFIXES as TABLE_SUFFIXES
from rilib.formats.output import table_suffix, write_table
from rilib.formats.reading import Reading
from rilib.formats.writers.indices import Index
from rilib.formats.writers.library_copy import EDITABLE, SUFFIXES, write_copy
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.report import Report


def require_writable(output: Path, readings: Sequence[Reading], inputs: Sequence[Path]) -> None:
    """Before any work is done: the name is no input's, and is that of a table or of a copy of the one reading."""
    with writing_to([output]):
        for path in inputs:
            require_not_output(path)
    suffix, format = output.suffix.lower(), EDITABLE.get(readings[0].format)
    if suffix in TABLE_SUFFIXES or not (format or suffix in SUFFIXES):
        table_suffix(output)
    elif not format:
        message = f"RIs are written into a copy of an MSP, MSL or MGF file, and {readings[0].file} is none of these."
        raise InputError(message + " End the name with .csv, .tsv or .xlsx.", file=str(output))
    elif len(readings) > 1:
        raise InputError("A copy is made of one file. Give one at a time, or write a table.", file=str(output))
    elif (SUFFIXES.get(suffix) == "mgf") != (format == "mgf") or suffix not in SUFFIXES:
        message = f"The copy stays {readings[0].format}. End the name with .{format}, or with .csv for a table."
        raise InputError(message, file=str(output))


def write_output(output: Path, report: Report, reading: Reading, *, isothermal: bool) -> None:
    """The report's rows are the reading's, row for row, unless a table is written."""
    if output.suffix.lower() in TABLE_SUFFIXES or reading.path is None:
        write_table(output, report.rows, report.summary)
    else:
        indices = {
            line: Index(row["ri"], about=_about(row.get("scale"), row.get("origin"), isothermal))
            for line, row in zip(reading.rows["line"].tolist(), report.rows, strict=True)
            if row["ri"] is not None
        }
        write_copy(reading.path, reading, output, indices, EDITABLE[reading.format])
        report.summary["written"] = len(indices)
        report.findings += _old_indices(reading, list(indices))
    report.summary["output"] = str(output)


def _about(scale: str | None, origin: str | None, isothermal: bool) -> dict[str, str]:
    """So that an import of the copy does not take an estimate for a measurement, or one scale for another."""
    regime = "isothermal" if isothermal else "programmed"
    return {"RI_scale": scale or "alkane", "RI_origin": origin or "measured", "Regime": regime}


def _old_indices(reading: Reading, written: list[int]) -> list[Finding]:
    """What became of the RIs that the records had."""
    lines = reading.rows["line"][reading.column("ri").notna()].drop_duplicates()
    replaced, kept = lines[lines.isin(written)], lines[~lines.isin(written)]
    findings = []
    if len(replaced):
        message = f"Records that had an RI have the calculated one in the copy: {len(replaced):,}."
        findings.append(Finding("info", "replaced", message, reading.file))
    if len(kept):
        message = f"Records that got no RI keep their own ({len(kept):,} in all; this is the first)."
        message += advice(" For peaks outside the ladder, give ", parameter("extrapolate"), ".")
        findings.append(Finding("warning", "kept", message, reading.file, int(kept.iloc[0])))
    return findings
