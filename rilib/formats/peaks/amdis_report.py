"""AMDIS batch reports: several hits for each component, and several data files in one report."""

from dataclasses import replace

import numpy as np

from rilib.formats.cells import numbers, words
from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import table
from rilib.model.options import ReadOptions

_FIXED = {"mz": ""}  # the model ion, not the molecular ion
_FAR = 100


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"^\W*FileName\W+CAS\W+Name\W+RT\b"))


def read(document: Document, options: ReadOptions) -> Reading:
    hits = table.find(document, options)
    reading = table.read_cells(document, hits, options, format="AMDIS report", unit="min", fixed=_FIXED)
    findings = reading.findings
    if "RI-RI(lib)" in hits.cells:
        gaps = np.abs(numbers.parse(hits.cells["RI-RI(lib)"], ".").values)
        if (gaps > _FAR).sum() > (gaps <= _FAR).sum():
            message = (
                f"Most RIs here are over {_FAR} units from the library's, so AMDIS may have had the wrong calibration. "
                "Compute them again from the times, with this run's ladder."
            )
            findings += (document.doubt("doubtful_ri", message),)
    rows = reading.rows.assign(run=words.file_names(reading.column("run")))
    return replace(reading, rows=rows, findings=findings)
