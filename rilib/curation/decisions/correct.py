"""`correct name` and `correct phase`. What was imported stays; the correction lies over it."""

import pandas as pd

from rilib.compounds.refresh import store_labels
from rilib.curation.decisions.decide import decided
from rilib.curation.decisions.selection import in_words, selected
from rilib.model.decisions import NameCorrection, PhaseCorrection
from rilib.model.errors import InputError
from rilib.model.message import advice, parameter
from rilib.model.options import Selection
from rilib.model.report import Report
from rilib.model.requests import CorrectNameRequest
from rilib.store.db import Db
from rilib.store.phases import resolve_phase, store_phase


def correct_name(db: Db, request: CorrectNameRequest) -> Report:
    """The values get a new identity; none of the old one's identifiers carries over."""
    values, conditions = selected(db, request.which)
    if not (name := request.to.strip()):
        raise InputError("Give the right name with " + parameter("to") + ".")
    if len(names := sorted({each.name for each in values})) > 1:
        narrow = advice(" Narrow them down with ", parameter("compound"), " or their numbers.")
        raise InputError(f"These values are of {len(names)} analytes ({', '.join(names[:3])}...)." + narrow)
    places = pd.DataFrame(values)[["source_id", "file", "line", "ri"]].astype({"ri": float})
    labels, findings = store_labels(
        db, places.assign(name=name, cas=request.cas or None, smiles=request.smiles or None)
    )
    correction = NameCorrection([each.measurement_id for each in values], labels.tolist())
    report = decided(db, correction, f"Renamed {in_words(values, conditions)} to {name}", request.reason)
    return Report(report.summary, findings=findings)


def correct_phase(db: Db, which: Selection, phase: str, reason: str) -> Report:
    values, conditions = selected(db, which)
    right = resolve_phase(db, phase)
    if not (values := [each for each in values if each.phase != right.name]):
        raise InputError(f"These values are on {right.name} already.")
    correction = PhaseCorrection([each.measurement_id for each in values], store_phase(db, right, phase))
    was = ", ".join(sorted({each.phase for each in values}))
    return decided(db, correction, f"Moved {in_words(values, conditions)} from {was} to {right.name}", reason)
