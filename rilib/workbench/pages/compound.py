"""A compound, for its curator: what it is, and which of its values count."""

from datasette import Response

from rilib.model.conditions import Conditions
from rilib.model.errors import InputError
from rilib.model.options import Selection
from rilib.workbench.calls import Call
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import Visit

_A_PAGE = 50


def show(visit: Visit) -> Response:
    report = visit.bench.library.show(f"#{visit.number}")
    centres = {(row["analyte_id"], Conditions.of(row)): row["ri"] for row in report.summary["consensus"]}
    values = [row | {"consensus_ri": centres.get((row["analyte_id"], Conditions.of(row)))} for row in report.rows]
    return visit.html(
        "curate_compound.html",
        compound=report.summary,
        described=visit.bench.library.compound(f"#{visit.number}"),
        typed_names=sorted({row["name_as_typed"] for row in values}),
        page=visit.paged(values, _A_PAGE),
    )


def _edit(visit: Visit) -> Outcome:
    """Only what differs is stated, so that the rest keeps its origin. What was emptied is removed."""
    typed, held = visit.fields, visit.bench.library.compound(f"#{visit.number}").summary
    identifiers = {"name": typed.required("name"), "cas": typed.text("cas"), "smiles": typed.text("smiles")}
    properties = {name: typed.text(f"property:{name}") for name in held["properties"]}
    if typed.has("new_property") or typed.has("new_value"):
        properties[typed.required("new_property")] = typed.required("new_value")
    emptied = [name for name, text in identifiers.items() if held[name] and not text]
    emptied += [name for name, text in properties.items() if not text]
    changes = {
        **{name: text for name, text in identifiers.items() if text != held[name]},
        "synonyms": [each.strip() for each in typed.all("synonym")],
        "properties": {
            name: text for name, text in properties.items() if text and text != held["properties"].get(name)
        },
        "remove": [*emptied, *typed.all("remove")],
    }
    if not any(changes.values()):
        raise InputError("No field was changed.")
    return visit.call(Call("compound", f"#{visit.number}", **changes, reason=typed.text("reason")))


def _split(visit: Visit) -> Outcome:
    names = visit.fields.required("first"), visit.fields.required("second")
    return visit.call(Call("split", *names, reason=visit.reason))


def _ticked(visit: Visit) -> Selection:
    if not (values := visit.fields.counts("value")):
        raise InputError("No value is ticked. Tick those that the decision is about.")
    return Selection(values)


def _exclude(visit: Visit) -> Outcome:
    return visit.call(Call("exclude", _ticked(visit), reason=visit.reason))


def _merge(visit: Visit) -> Outcome:
    return visit.call(Call("merge", f"#{visit.number}", visit.fields.required("into"), reason=visit.reason))


ACTIONS = {"edit": _edit, "split": _split, "exclude": _exclude, "merge": _merge}
