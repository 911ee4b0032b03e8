"""Readings as plain lists, for comparing with expected values."""

from rilib.model.report import rows_of


def values(reading, *fields):
    """One field's values, or a tuple of several for each row; None where missing."""
    frame = reading.rows.reindex(columns=list(fields)).round(6)
    rows = [tuple(row.values()) for row in rows_of(frame)]
    return [row[0] for row in rows] if len(fields) == 1 else rows


def warnings(reading):
    return [finding.code for finding in reading.findings if finding.severity != "info"]
