"""`transfer`: the library as a new system would measure it, from the compounds that both have measured."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rilib.model.errors import Finding, InputError, NotFoundError
from rilib.model.options import PathLike, scale_name
from rilib.model.records import Method, Source
from rilib.model.report import Report, Row
from rilib.model.requests import TransferRequest
from rilib.retention.scales import SERIES, index_of, units_per_alkane_unit
from rilib.retention.series import read_name
from rilib.stats.mapping import FEWEST_PAIRS, Mapping, fit_mapping
from rilib.store import named, settings
from rilib.store.db import Db
from rilib.store.phases import resolve_phase
from rilib.studies.transfer.conversion import convert
from rilib.studies.transfer.transferred import consensus_of, exported

_SHELF = ["family", "scale", "regime"]
_VALUES = """
SELECT m.id, m.analyte_id, m.source_id, m.ri, p.name AS phase, p.family, m.scale, m.regime
FROM measurement m JOIN phase p ON p.id = m.phase_id WHERE m.status = 'used' AND
"""
_FEW_PAIRS = 8


@dataclass(frozen=True)
class _System:
    name: str
    values: pd.DataFrame

    @property
    def shelves(self) -> set[tuple[str, ...]]:
        return set(self.values[_SHELF].drop_duplicates().itertuples(index=False, name=None))

    def on(self, shelf: tuple[str, ...]) -> "_System":
        return _System(self.name, self.values[(self.values[_SHELF] == list(shelf)).all(axis=1)])

    def indices(self) -> pd.Series:
        """By analyte. Replicates collapse within their source first."""
        return self.values.groupby(["analyte_id", "source_id"])["ri"].median().groupby("analyte_id").median()


def transfer(db: Db, request: TransferRequest) -> Report:
    """To another system or, by a run that holds `both` FAMEs and n-alkanes, to the alkane scale."""
    if request.to and not request.both:
        return _to_system(
            db, request.to, request.from_, request.phase, scale_name(request.scale), request.degree, request.plot
        )
    if request.both and request.phase and not (request.to or request.from_ or request.degree is not None):
        return convert(db, request.both, request.phase, scale_name(request.scale), request.read, request.plot)
    raise InputError("Give either --to NAME (with --from, if you wish), or --both FILE with --phase.")


def _to_system(
    db: Db, to: str, start: str | None, phase: str | None, scale: str | None, degree: int | None, plot: PathLike | None
) -> Report:
    """A row per analyte of the old system, which without `start` is the rest of the library.

    The old indices are never the consensus: the new system has shaped that, through its values and the source effects.
    """
    if degree not in (None, 0, 1, 2, 3):
        raise InputError(f"--degree must be 0, 1, 2 or 3, not {degree}.")
    new = _system(db, to)
    old = _system(db, start) if start else _rest_of_library(db, new)
    shelf, new_shelf = _shelves(old, new, resolve_phase(db, phase).family if phase else None, scale)
    old, new = old.on(shelf), new.on(new_shelf)
    if old.values["id"].isin(new.values["id"]).any():
        raise InputError(f"{old.name} and {new.name} share values. Name two separate methods or sources.")
    library = consensus_of(db, *shelf)
    table = library.join(old.indices().rename("before"), how="inner").assign(measured=new.indices())
    fixed = table[_defines_scale(table, shelf[1])]
    table = table.drop(fixed.index)
    pairs = table.dropna(subset="measured")
    _require_pairs(pairs["before"].nunique(), degree, old, new)
    mapping = fit_mapping(pairs["before"], pairs["measured"], degree, units_per_alkane_unit(shelf[1]))
    pairs = pairs.assign(miss=mapping.left_out, used=mapping.used)
    table = table.assign(
        ri=mapping.predict(table["before"]),
        tolerance=np.hypot(table["tolerance"], mapping.half_width(table["before"])),
        miss=pairs["miss"],
        note=pd.Series("extrapolated", index=table.index).where(~table["before"].between(*mapping.span)),
    )
    table.loc[pairs.index[~mapping.used], "note"] = "misfit"
    table = pd.concat([table, fixed.assign(ri=fixed["before"], note="marker")])
    if plot:
        from rilib.charts.transfer import plot_mapping

        plot_mapping(pairs, mapping, old.name, new.name, plot)
    source = f"transferred from {old.name} to {new.name}"
    rows = exported(table, source, new.values["phase"].mode()[0], new_shelf[1], new_shelf[2], "transferred")
    findings = settings.staleness(db) + _findings(table, pairs, mapping, len(library) - len(table) if start else 0)
    return Report(_summary(old, new, mapping, len(rows)), rows, findings)


def _defines_scale(table: pd.DataFrame, scale: str) -> pd.Series:
    """Which rows are the scale's own markers. They keep their index on any system, and say nothing about a shift."""

    def own_index(name: str) -> float | None:
        naming = read_name(name)
        return index_of(scale, naming.number) if naming.number and naming.series == SERIES.get(scale, "") else None

    misses = table[["before", "measured"]].sub(table["name"].map(own_index).astype(float), axis="index")
    return misses.abs().max(axis="columns") <= units_per_alkane_unit(scale)


def _system(db: Db, name: str) -> _System:
    for table, known in (("method", named.by_name(db, Method)), ("source", named.by_name(db, Source))):
        if not (found := known.get(named.name_key(name))):
            continue
        values = db.frame(f"{_VALUES} m.{table}_id = :id", id=found.id)
        if values.empty:
            raise InputError(f"The {table} {found.name} has no measured values. Import its runs first.")
        return _System(found.name, values)
    message = f'The library has no method or source "{name}". `rilib list methods` and `rilib list sources` name them.'
    raise NotFoundError(message, code="unknown_method")


def _rest_of_library(db: Db, new: _System) -> _System:
    values = db.frame(f"{_VALUES} p.family IN :families", families=new.values["family"].unique())
    rest = values[~values["id"].isin(new.values["id"])]
    if rest.empty:
        raise InputError(
            f"The library has no other values on {_said(new.shelves)}, and unlike phases cannot be mapped.",
            code="unlike_phases",
        )
    return _System("the library", rest)


def _shelves(old: _System, new: _System, family: str | None, scale: str | None) -> tuple[tuple[str, ...], ...]:
    """The family, scale and regime of each side. Only the regime may differ, and only if it must."""
    both = f"The values of {old.name} are on {_said(old.shelves)}; those of {new.name} on {_said(new.shelves)}."
    pairs = [(a, b) for a in old.shelves for b in new.shelves if a[0] == b[0] == (family or a[0])]
    if not pairs:
        why = "Unlike phases put compounds in another order, so no curve can carry indices from one to the other."
        raise InputError(f"{why} {both} Name two systems on one phase family.", code="unlike_phases")
    pairs = [(a, b) for a, b in pairs if a[1] == b[1] == (scale or a[1])]
    if not pairs:
        why = "The two must share a scale. To put FAME or Fiehn values on the alkane scale, use --both."
        raise InputError(f"{why} {both}", code="unlike_scales")
    pairs = [(a, b) for a, b in pairs if a == b] or pairs
    if len(pairs) > 1:
        raise InputError(f"Choose with --phase or --scale, or name methods. {both}", code="ambiguous_system")
    return pairs[0]


def _said(shelves: set[tuple[str, ...]]) -> str:
    return " and ".join(f"{family} ({scale} scale, {regime})" for family, scale, regime in sorted(shelves))


def _require_pairs(pairs: int, degree: int | None, old: _System, new: _System) -> None:
    if pairs < (needed := max(FEWEST_PAIRS, (degree or 0) + 3)):
        raise InputError(
            f"A mapping needs {needed} compounds that both systems have measured; {old.name} and {new.name} share "
            f"{pairs}. Run more of the library's standards on the new system, over the whole range.",
            code="too_few_pairs",
        )


def _summary(old: _System, new: _System, mapping: Mapping, rows: int) -> Row:
    return {
        "from": old.name,
        "to": new.name,
        "n_pairs": int(mapping.used.sum()),
        "span": list(mapping.span),
        "degree": mapping.degree,
        "coefficients": list(mapping.coefficients),
        "loo_error": mapping.error,
        "loo_worst": float(np.abs(mapping.left_out[mapping.used]).max()),
        "n_transferred": rows,
    }


def _findings(table: pd.DataFrame, pairs: pd.DataFrame, mapping: Mapping, elsewhere: int) -> list[Finding]:
    findings = []
    for row in pairs[~pairs["used"]].itertuples():
        message = (
            f"{row.name} is {row.before:.1f} on the old system and {row.measured:.1f} on the new, {row.miss:+.1f} off "
            "the others' curve. It was left out of the fit: check its identity on both."
        )
        findings.append(Finding("warning", "misfit", message))
    if mapping.used.sum() < _FEW_PAIRS:
        message = f"Only {mapping.used.sum()} compounds carry the mapping, so its error is itself uncertain."
        findings.append(Finding("warning", "few_pairs", message))
    if outside := int((table["note"] == "extrapolated").sum()):
        message = (
            f"Outside the shared compounds' range, {mapping.span[0]:.0f} to {mapping.span[1]:.0f}: {outside:,} of the "
            "values. They take the shift at the nearer end and a wider tolerance, and are noted as extrapolated."
        )
        findings.append(Finding("warning", "extrapolated", message))
    if elsewhere:
        message = f"The library has {elsewhere:,} more on this phase. Leave out --from to transfer them all."
        findings.append(Finding("info", "not_transferred", message))
    return findings
