"""`correct method`: values move to another method, such as all those since a column was replaced."""

from collections.abc import Sequence

from rilib.curation.decisions.decide import decided
from rilib.curation.decisions.selection import in_words, selected
from rilib.importing.methods import describe_method
from rilib.model.decisions import MethodCorrection
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, command, parameter
from rilib.model.options import Selection
from rilib.model.records import Measurement, Method
from rilib.model.report import Report
from rilib.store import named, records
from rilib.store.comparison import family_of
from rilib.store.db import Db


def correct_method(db: Db, which: Selection, to: str, reason: str) -> Report:
    """A method that is new takes the values' phase and oven. Their runs and ladders go with them."""
    values, conditions = selected(db, which)
    if not to.strip():
        raise InputError("Name the method with " + parameter("to") + ".", code="no_method")
    if len(ovens := sorted({f"{each.phase_family}, {each.regime}" for each in values})) > 1:
        narrow = advice(" Narrow them down with ", parameter("method"), " or ", parameter("phase"), ".")
        raise InputError(f"One method cannot hold values on {' and on '.join(ovens)}." + narrow, code="method_differs")
    method, findings = named.by_name(db, Method).get(named.name_key(to)), []
    if method is None:
        method = _new_method(db, to, values)
        describe = advice(
            " Describe it with ", command("method"), ", and import its next runs with ", parameter("method"), "."
        )
        findings.append(Finding("info", "new_method", f'The method "{method.name}" is new.' + describe))
    elif (own := f"{family_of(db, method.name)}, {method.regime}") != ovens[0]:
        message = f'The method "{method.name}" is on {own}, and these values are on {ovens[0]}. Name another method.'
        raise InputError(message, code="method_differs")
    if not (values := [each for each in values if each.method_id != method.id]):
        raise InputError(f'These values have the method "{method.name}" already.')
    correction = MethodCorrection([each.measurement_id for each in values], method.id)
    report = decided(db, correction, f"Moved {in_words(values, conditions)} to the method {method.name}", reason)
    return Report(report.summary | {"method": method.name}, findings=findings)


def _new_method(db: Db, name: str, values: Sequence[Measurement]) -> Method:
    """Of the old method's details it keeps only the temperature: any other may be what changed."""
    old = records.by_id(db, Method, {each.method_id for each in values if each.method_id})
    temperatures = {old[each.method_id].isothermal_c if each.method_id else None for each in values}
    if len(temperatures) > 1:
        narrow = advice(" Narrow them down with ", parameter("method"), ".")
        raise InputError(
            "These values are of several temperatures, and a method has one." + narrow, code="method_differs"
        )
    return describe_method(db, name, values[0].phase, values[0].regime, isothermal_c=temperatures.pop())
