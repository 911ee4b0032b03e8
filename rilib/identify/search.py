"""`search`: which compounds fit an RI on a phase, or one RI on each of several. Loads nothing heavy."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rilib.chemistry.names.derivatives import derivative_of
from rilib.identify.cautions import assumed_windows, cautions, disputes, grades_explained, narrower_for_the_only_lab
from rilib.model.errors import Finding, InputError
from rilib.model.message import command, joined, parameter
from rilib.model.options import as_list
from rilib.model.report import Report, Row
from rilib.model.requests import SearchRequest
from rilib.model.wording import first_few
from rilib.stats.plausibility import plausibility
from rilib.stats.temperature import FARTHEST
from rilib.store import candidates, settings
from rilib.store.candidates import Candidate
from rilib.store.comparison import Comparison, comparison_for, family_of, phase_or_that_of
from rilib.store.db import Db
from rilib.store.methods import resolve_phase

_HIGHEST_RI = 1e7  # well beyond the end of Fiehn's scale
_MOST_NAMED = 8  # compounds in one message
_OF_LATER_PHASES = ("ri", "tolerance", "delta", "n_sources", "phase_family", "temperature_c", "basis", "disputed")


class _Fit(NamedTuple):
    """A candidate whose window holds the RI. `score` is its plausibility, on the later phases too."""

    candidate: Candidate
    delta: float
    score: float
    on_later_phases: tuple["_Fit", ...] = ()


def search(db: Db, request: SearchRequest) -> Report:
    """List the compounds that fit, best first. A second phase adds the columns `ri_2`, `delta_2` and so on."""
    ris = request.ri if isinstance(request.ri, Sequence) else [request.ri]
    phases = as_list(request.phase)
    if request.method and not phases:
        phases = [phase_or_that_of(db, None, request.method)]
    _require_ris(ris, phases)
    require_window(request.window)
    comparisons, findings = _comparisons(db, phases, request)

    on_each_phase = []
    for ri, comparison in zip(ris, comparisons, strict=True):
        on_each_phase.append(_fits(db, comparison, ri, request.window))
        if not on_each_phase[-1]:
            findings.append(_no_candidates(_why_none_fits(db, comparison, ri, request.window)))
    fits = on_each_phase[0]
    for others, comparison in zip(on_each_phase[1:], comparisons[1:], strict=True):
        findings += _untested(db, fits, comparison)
        on_both = _on_both(fits, others)
        if fits and others and not on_both:
            counts = f"{len(fits)} fit on the first phase and {len(others)} on {comparison.phase_family}"
            findings.append(_no_candidates(f"{counts}, but none on both."))
        fits = on_both
    for option, keeps in _filters(request).items():
        kept = [fit for fit in fits if keeps(fit.candidate)]
        if fits and not kept:
            findings.append(_no_candidates(f"{len(fits)} would fit, but " + option + " leaves none."))
        fits = kept

    listed: list[Row] = []
    for number, comparison in enumerate(comparisons):
        on_this_phase = [(fit, *fit.on_later_phases)[number].candidate._asdict() for fit in fits]
        findings += cautions(comparison, on_this_phase) + disputes(db, comparison, on_this_phase)
        if request.window is None and any(row["assumed"] for row in on_this_phase):
            findings += narrower_for_the_only_lab(db, comparison)
            listed += on_this_phase

    rows = _rows(db, fits)
    summary = {
        "ri": ris[0] if len(ris) == 1 else list(ris),
        **comparisons[0].conditions._replace(phase_family=" and ".join(_families(comparisons))).as_row(),
        "window": request.window,
        "windows": assumed_windows(listed),
        **next((each for each in comparisons if each.source or each.method), comparisons[0]).whose(),
        "candidates": len(fits),
        "grades": grades_explained(rows),
    }
    return Report(summary, rows, list(dict.fromkeys(findings)))


def require_window(window: float | None) -> None:
    if window is not None and not 0 <= window < math.inf:
        raise InputError(parameter("window") + f" must be a number of 0 or more, such as 10; not {window:g}.")


def why_empty(db: Db, comparison: Comparison) -> str:
    """What the library has instead, when it has nothing under these conditions."""
    conditions, family, held = comparison.conditions, comparison.phase_family, candidates.held_conditions(db)
    if candidates.count_nameless_of_others(db, comparison):
        return f"On {family} the library has only other sources' nameless peaks. See " + parameter("source") + "."
    if not held:
        remedy = "Add values with " + command("import") + ", or run " + command("curate") + "."
        return "The library has no consensus at all. " + remedy
    if ovens := [
        each.oven for each in held if each.phase_family in comparison.families and each[1:3] == conditions[1:3]
    ]:
        lacks = f"On {family} the library has no values that are {conditions.oven}, or within {FARTHEST:g} °C of it."
        return f"{lacks} It has: {'; '.join(ovens)}."
    if on_family := [each for each in held if each.phase_family in comparison.families]:
        options = (parameter("scale", each.scale) + " " + parameter("regime", each.regime) for each in on_family)
        lacks = f"On {family} the library has no {conditions.regime} values on the {conditions.scale} scale."
        return f"{lacks} It has values for " + joined(" or ", dict.fromkeys(options)) + "."
    families = ", ".join(dict.fromkeys(each.phase_family for each in held))
    lacks = f"The library has no values on the phase family {family}."
    return f"{lacks} It has {families}. Check " + parameter("phase") + "."


def _require_ris(ris: Sequence[float], phases: Sequence[str]) -> None:
    if not ris or len(ris) != len(phases):
        raise InputError("Give one " + parameter("phase") + " for each RI, in the same order.")
    for ri in ris:
        if not 0 < ri < _HIGHEST_RI:
            raise InputError(f"An RI cannot be {ri:g}. Give the peak's retention index, such as 1030.")


def _comparisons(db: Db, phases: Sequence[str], request: SearchRequest) -> tuple[list[Comparison], list[Finding]]:
    """The comparison for each phase. A method applies on its own phase only."""
    comparisons, findings = [], settings.staleness(db)
    families = [resolve_phase(db, phase).family for phase in phases]
    own = family_of(db, request.method) if request.method else None
    for phase, family in zip(phases, families, strict=True):
        method = request.method if family == own or own not in families else None
        comparison, notes = comparison_for(
            db, phase, request.scale, request.regime, request.source, method, request.temperature
        )
        comparisons.append(comparison)
        findings += notes
    if len(set(_families(comparisons))) < len(comparisons):
        raise InputError(f"{' and '.join(phases)} are of one family, so the second adds nothing. Give unlike phases.")
    return comparisons, findings


def _families(comparisons: list[Comparison]) -> list[str]:
    return [comparison.phase_family for comparison in comparisons]


def _fits(db: Db, comparison: Comparison, ri: float, window: float | None) -> list[_Fit]:
    return [
        _Fit(each, ri - each.ri, plausibility(ri - each.ri, each.tolerance, each.n_sources))
        for each in candidates.fitting(db, comparison, ri, window)
    ]


def _why_none_fits(db: Db, comparison: Comparison, ri: float, window: float | None) -> str:
    if not (found := candidates.nearest(db, comparison, ri)):
        return why_empty(db, comparison)
    (nearest,) = found
    at = "" if nearest.temperature_c is None else f", at {nearest.temperature_c:g} °C"
    within = "its tolerance" if window is None else f"± {window:g}"
    remedy = "Check " + parameter("phase") + ", or widen the " + parameter("window") + "."
    return (
        f"On the phase family {comparison.phase_family}, no compound has {ri:g} within {within}. The nearest is "
        f"{nearest.name} at {nearest.ri:.1f} ± {nearest.tolerance:.1f}{at}. " + remedy
    )


def _on_both(fits: list[_Fit], others: list[_Fit]) -> list[_Fit]:
    """Keep the candidates that fit on another phase too. How often a compound is reported counts only once."""
    by_analyte = {other.candidate.analyte_id: other for other in sorted(others, key=lambda other: other.score)}
    on_both = []
    for fit in fits:
        if other := by_analyte.get(fit.candidate.analyte_id):
            score = fit.score * other.score / other.candidate.n_sources
            on_both.append(fit._replace(score=score, on_later_phases=(*fit.on_later_phases, other)))
    return on_both


def _untested(db: Db, fits: list[_Fit], comparison: Comparison) -> list[Finding]:
    """Name the candidates that have no value on the other phase. They are not listed, but cannot be ruled out."""
    names = {fit.candidate.analyte_id: fit.candidate.name for fit in fits}
    measured = {each.analyte_id for each in candidates.among(db, comparison, names)}
    untested = sorted(name for analyte_id, name in names.items() if analyte_id not in measured)
    if not untested:
        return []
    listed = first_few(untested, _MOST_NAMED)
    message = f"{len(untested)} more fit on the first phase but have no value on {comparison.phase_family}: {listed}."
    return [Finding("info", "not_on_both", message)]


def _filters(request: SearchRequest) -> dict[str, Callable[[Candidate], bool]]:
    """The tests that a candidate must pass, each under the option that asks for it."""
    filters: dict[str, Callable[[Candidate], bool]] = {}
    if request.formula:
        atoms = _atoms(request.formula)
        if not atoms or any(len(element) > 2 for element, _ in atoms):
            wrong = f' is a molecular formula, such as C10H18O, and "{request.formula}" is none.'
            raise InputError("Here " + parameter("formula") + wrong)
        filters[parameter("formula", request.formula)] = lambda each: _atoms(each.formula or "") == atoms
    if request.derivative:
        derivative = derivative_of(request.derivative)
        filters[parameter("derivative", request.derivative)] = lambda each: each.derivative == derivative
    filters[parameter("min_sources", request.min_sources)] = lambda each: each.n_sources >= request.min_sources
    return filters


def _atoms(formula: str) -> list[tuple[str, int]]:
    """The elements of a formula with their counts, so that C10H18O, c10h18o1 and C₁₀H₁₈O compare equal."""
    plain = unicodedata.normalize("NFKC", formula)
    pattern = r"([a-z]+)(\d*)" if plain.islower() else r"([A-Z][a-z]?)(\d*)"
    return sorted((element.capitalize(), int(count or 1)) for element, count in re.findall(pattern, plain))


def _rows(db: Db, fits: list[_Fit]) -> list[Row]:
    """The report's rows, best first, with each score as a share of their total."""
    fits = sorted(fits, key=lambda fit: (-fit.score, fit.candidate.name))
    total = sum(fit.score for fit in fits) or 1.0
    rows = []
    for fit, about in zip(fits, candidates.as_rows(db, [fit.candidate for fit in fits]), strict=True):
        row = _with_delta(about, fit.delta) | {"score": round(fit.score / total, 3)}
        for number, later in enumerate(fit.on_later_phases, start=2):
            there = _with_delta(later.candidate._asdict(), later.delta)
            row |= {f"{column}_{number}": there[column] for column in _OF_LATER_PHASES}
        rows.append(row)
    return rows


def _with_delta(about: Row, delta: float) -> Row:
    leading = {
        "analyte_id": about["analyte_id"],
        "name": about["name"],
        "ri": round(about["ri"], 2),
        "tolerance": round(about["tolerance"], 2),
        "delta": round(delta, 2) + 0.0,  # no -0.0
    }
    return leading | {column: value for column, value in about.items() if column not in leading}


def _no_candidates(why: str) -> Finding:
    return Finding("info", "no_candidates", why)
