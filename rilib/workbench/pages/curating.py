"""Curating compounds: one compound's identity and values, possible duplicates, and compounds without a structure."""

from starlette.responses import Response

from rilib.chemistry.identity.deriving import Compound
from rilib.identify.show import consensus_rows
from rilib.model.conditions import Conditions
from rilib.model.errors import InputError
from rilib.model.options import Selection
from rilib.model.report import Row
from rilib.store import records
from rilib.store.labels import analytes_of_compound
from rilib.workbench.calls import Call
from rilib.workbench.forms import changes
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page

_VALUES_A_PAGE = 50
_PAIRS_A_PAGE = 8
_NAMES_A_PAGE = 120
_PROPERTY = "property:"  # and its name: that of its field


def show_compound(visit: BenchVisit) -> Response:
    report = visit.bench.library.show(f"#{visit.number}")
    centres = {(row["analyte_id"], Conditions.of(row)): row["ri"] for row in report.summary["consensus"]}
    values = [row | {"consensus_ri": centres.get((row["analyte_id"], Conditions.of(row)))} for row in report.rows]
    return visit.html(
        "curate_compound.html",
        compound=report.summary,
        described=visit.bench.library.compound(f"#{visit.number}"),
        typed_names=sorted({row["name_as_typed"] for row in values}),
        page=visit.paged(values, _VALUES_A_PAGE),
    )


def _edit(visit: BenchVisit) -> Outcome:
    """Store only the fields that were changed on the page, so that the others stay. An emptied field is removed."""
    typed, changed = visit.fields, changes(visit.fields)
    typed.required("name")
    identifiers: dict[str, str | None] = {name: changed[name] for name in ("name", "cas", "smiles") if name in changed}
    if "smiles" in identifiers and typed.has("cas"):  # a looked-up number would go with the old structure
        identifiers["cas"] = typed.text("cas")
    properties = {name.removeprefix(_PROPERTY): text for name, text in changed.items() if name.startswith(_PROPERTY)}
    if typed.has("new_property") or typed.has("new_value"):
        properties[typed.required("new_property")] = typed.required("new_value")
    edits: dict[str, object] = {
        **identifiers,
        "synonyms": [each.strip() for each in typed.all("synonym")],
        "properties": {name: text for name, text in properties.items() if text},
        "remove": [*(name for name, text in (identifiers | properties).items() if not text), *typed.all("remove")],
    }
    if not any(edits.values()):
        raise InputError("No field was changed.")
    return visit.call(Call("compound", f"#{visit.number}", **edits, reason=typed.text("reason")))


def _split(visit: BenchVisit) -> Outcome:
    names = visit.fields.required("first"), visit.fields.required("second")
    return visit.call(Call("split", *names, reason=visit.reason))


def _exclude(visit: BenchVisit) -> Outcome:
    if not (values := visit.fields.counts("value")):
        raise InputError("No value is ticked. Tick those that the decision is about.")
    return visit.call(Call("exclude", Selection(values), reason=visit.reason))


def _merge(visit: BenchVisit) -> Outcome:
    return visit.call(Call("merge", f"#{visit.number}", visit.fields.required("into"), reason=visit.reason))


def show_duplicates(visit: BenchVisit) -> Response:
    page = visit.paged(possible_duplicates(visit), _PAIRS_A_PAGE)
    numbers = {row[side] for row in page.rows for side in ("compound_id", "into_id")}
    with visit.bench.reading() as db:
        compounds = records.by_id(db, Compound, numbers)
        consensus = {number: consensus_rows(db, analytes_of_compound(db, number)) for number in numbers}
    return visit.html("duplicates.html", page=page, compounds=compounds, consensus=consensus)


def possible_duplicates(visit: BenchVisit) -> list[Row]:
    return visit.run_in_background("duplicates", visit.bench.library.duplicates).rows


def _pair(visit: BenchVisit) -> tuple[str, str]:
    """The compound that a merge would remove, and the one whose name is kept."""
    staying = visit.fields.count("keep")
    going = [each for each in visit.fields.counts("compound") if each != staying]
    if len(going) != 1:
        raise InputError("Choose the name to keep.")
    return f"#{going[0]}", f"#{staying}"


def _merge_pair(visit: BenchVisit) -> Outcome:
    return visit.call(Call("merge", *_pair(visit), reason=visit.reason))


def _dismiss_pair(visit: BenchVisit) -> Outcome:
    return visit.call(Call("split", *_pair(visit), reason=visit.reason))


def show_without_structure(visit: BenchVisit) -> Response:
    compounds = sorted(without_structure(visit), key=lambda each: each.name.casefold())
    return visit.html("structures.html", page=visit.paged(compounds, _NAMES_A_PAGE))


def without_structure(visit: BenchVisit) -> list[Compound]:
    with visit.bench.reading() as db:
        return [each for each in records.every(db, Compound) if not each.withdrawn and not each.smiles]


PAGES = [
    Page(
        "work/compound/{id:number}",
        show_compound,
        {"edit": _edit, "split": _split, "exclude": _exclude, "merge": _merge},
    ),
    Page("work/duplicates", show_duplicates, {"merge": _merge_pair, "dismiss": _dismiss_pair}),
    Page("work/structures", show_without_structure),
]
