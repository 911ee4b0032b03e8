"""`search`: which compounds fit an RI on a phase, or one RI on each of several. Loads nothing heavy."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence

from rilib.chemistry.names.derivatives import derivative_of
from rilib.model.errors import Finding, InputError
from rilib.model.report import Report, Row
from rilib.model.requests import SearchRequest
from rilib.store import candidates, settings
from rilib.store.candidates import Shelf
from rilib.store.db import Db

_HIGHEST = 1e7  # well beyond the end of Fiehn's scale


def search(db: Db, request: SearchRequest) -> Report:
    """Best first. A second phase adds the columns `ri_2`, `tolerance_2`, `delta_2` and so on."""
    ris = request.ri if isinstance(request.ri, Sequence) else [request.ri]
    phases = [request.phase] if isinstance(request.phase, str) else request.phase
    if not ris or len(ris) != len(phases):
        raise InputError("Give one --phase for each RI, in the same order.")
    if odd := [ri for ri in ris if not 0 < ri < _HIGHEST]:
        raise InputError(f"An RI cannot be {odd[0]:g}. Give the peak's retention index, such as 1030.")
    require_window(request.window)
    shelves = [candidates.shelf(db, phase, request.scale, request.regime, request.source) for phase in phases]
    findings = [*settings.staleness(db), *(finding for shelf in shelves for finding in shelf.findings)]
    if len({shelf.phase.family for shelf in shelves}) < len(shelves):
        raise InputError(f"{' and '.join(phases)} are of one family, so the second adds nothing. Give unlike phases.")

    found = [_fitting(db, shelf, ri, request.window, findings) for ri, shelf in zip(ris, shelves, strict=True)]
    rows = found[0]
    for number, (others, shelf) in enumerate(zip(found[1:], shelves[1:], strict=True), 2):
        rows = _on_both(db, rows, others, shelf, number, findings)
    for name, keeps in _filters(request.formula, request.derivative, request.min_sources).items():
        if rows and not any(map(keeps, rows)):
            findings.append(_nothing(f"{len(rows)} would fit, but {name} leaves none."))
        rows = list(filter(keeps, rows))
    rows.sort(key=lambda row: (-row["score"], row["name"]))
    total = sum(row["score"] for row in rows) or 1.0
    first = shelves[0]
    summary = {
        "ri": ris[0] if len(ris) == 1 else list(ris),
        "phase_family": " and ".join(shelf.phase.family for shelf in shelves),
        "scale": first.scale,
        "regime": first.regime,
        "window": request.window,
        "source": request.source,
        "candidates": len(rows),
    }
    return Report(summary, [row | {"score": round(row["score"] / total, 3)} for row in rows], findings)


def require_window(window: float | None) -> None:
    if window is not None and not 0 <= window < math.inf:
        raise InputError(f"--window must be a number of 0 or more, such as 10; not {window:g}.")


def why_empty(db: Db, shelf: Shelf) -> str:
    """What the library has instead, when it has nothing on the shelf."""
    family = shelf.phase.family
    held = db.rows("SELECT DISTINCT phase_family, scale, regime FROM candidate ORDER BY 1, 2, 3")
    if not held:
        return "The library has no consensus at all. Add values with `rilib import`, or run `rilib curate`."
    if here := [row for row in held if row["phase_family"] == family]:
        options = " or ".join(f"--scale {row['scale']} --regime {row['regime']}" for row in here)
        return (
            f"On {family} the library has no {shelf.regime} values on the {shelf.scale} scale. "
            f"It has values for {options}."
        )
    families = ", ".join(dict.fromkeys(row["phase_family"] for row in held))
    return f"The library has no values on the phase family {family}. It has {families}. Check --phase."


def _fitting(db: Db, shelf: Shelf, ri: float, window: float | None, findings: list[Finding]) -> list[Row]:
    rows = []
    for row in candidates.fitting(db, shelf, ri, window):
        delta = ri - row["ri"]
        first = {key: row[key] for key in ("analyte_id", "name")}
        first |= {"ri": round(row["ri"], 2), "tolerance": round(row["tolerance"], 2), "delta": round(delta, 2) + 0.0}
        rest = {key: value for key, value in row.items() if key not in first}
        rows.append(first | rest | {"score": candidates.plausibility(delta, row["tolerance"], row["n_sources"])})
    if not rows:
        findings.append(_nothing(_why_none(db, shelf, ri, window)))
    return rows


def _on_both(
    db: Db, rows: list[Row], others: list[Row], shelf: Shelf, number: int, findings: list[Finding]
) -> list[Row]:
    """Those that fit on the other phase too. The ones that have no value there cannot be ruled out, and are named."""
    ids = [row["analyte_id"] for row in rows]
    measured = set(db.column(f"{shelf.sql} AND analyte_id IN :ids", **shelf.parameters, ids=ids))
    if untested := sorted(row["name"] for row in rows if row["analyte_id"] not in measured):
        names = "; ".join(untested[:8]) + ("..." if len(untested) > 8 else ".")
        message = f"{len(untested)} more fit on the first phase but have no value on {shelf.phase.family}: {names}"
        findings.append(Finding("info", "not_on_both", message))
    fits = {row["analyte_id"]: row for row in others}
    both = [
        row
        | {f"{key}_{number}": other[key] for key in ("ri", "tolerance", "delta", "n_sources", "phase_family")}
        | {"score": row["score"] * other["score"] / other["n_sources"]}
        for row in rows
        if (other := fits.get(row["analyte_id"]))
    ]
    if rows and others and not both:
        findings.append(
            _nothing(f"{len(rows)} fit on the first phase and {len(others)} on {shelf.phase.family}, but none on both.")
        )
    return both


def _filters(formula: str | None, derivative: str | None, min_sources: int) -> dict[str, Callable[[Row], bool]]:
    filters: dict[str, Callable[[Row], bool]] = {}
    if formula:
        if not _atoms(formula) or any(len(element) > 2 for element, _ in _atoms(formula)):
            raise InputError(f'Here --formula is a molecular formula, such as C10H18O, and "{formula}" is none.')
        filters[f"--formula {formula}"] = lambda row: _atoms(row["formula"] or "") == _atoms(formula)
    if derivative:
        wanted = derivative_of(derivative)
        filters[f"--derivative {derivative}"] = lambda row: row["derivative"] == wanted
    return filters | {f"--min-sources {min_sources}": lambda row: row["n_sources"] >= min_sources}


def _atoms(formula: str) -> list[tuple[str, int]]:
    """So that C10H18O, c10h18o1 and C₁₀H₁₈O are one formula."""
    plain = unicodedata.normalize("NFKC", formula)
    pattern = r"([a-z]+)(\d*)" if plain.islower() else r"([A-Z][a-z]?)(\d*)"
    return sorted((element.capitalize(), int(count or 1)) for element, count in re.findall(pattern, plain))


def _why_none(db: Db, shelf: Shelf, ri: float, window: float | None) -> str:
    if not (nearest := candidates.nearest(db, shelf, ri)):
        return why_empty(db, shelf)
    within = "its tolerance" if window is None else f"± {window:g}"
    return (
        f"On the phase family {shelf.phase.family}, no compound has {ri:g} within {within}. The nearest is "
        f"{nearest['name']} at {nearest['ri']:.1f} ± {nearest['tolerance']:.1f}. Check --phase, or widen the --window."
    )


def _nothing(why: str) -> Finding:
    return Finding("info", "no_candidates", why)
