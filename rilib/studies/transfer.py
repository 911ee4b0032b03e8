"""`transfer` predicts the library's indices on another system, or on the alkane scale.

To another method or source, a curve is fitted through the compounds that both have measured. FAME and Fiehn values go
to the alkane scale through a run that holds both series.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from rilib.formats import registry
from rilib.formats.reading import Reading
from rilib.indexing.ladders.ladder_files import ladders_of
from rilib.model.conditions import CONDITION_COLUMNS, Conditions
from rilib.model.doubts import settle
from rilib.model.errors import Finding, InputError, NotFoundError
from rilib.model.message import advice, command, parameter
from rilib.model.options import IndexOptions, PathLike, scale_name
from rilib.model.record_types import Method, Source
from rilib.model.report import Report, Row, rows_of
from rilib.model.requests import TransferRequest
from rilib.model.wording import counted, first_few
from rilib.retention.calibration import Calibration
from rilib.retention.formulas import bracket, linear
from rilib.retention.ladder import Ladder
from rilib.retention.scales import SERIES, index_of, units_per_alkane_unit
from rilib.retention.series import read_name
from rilib.stats.constants import GAP
from rilib.stats.mapping import FEWEST_PAIRS, Mapping, fit_mapping, interpolation_errors
from rilib.store import consensus, records, settings, values_in_use
from rilib.store.db import Db
from rilib.store.flags import held_back
from rilib.store.methods import resolve_phase

_FEW_PAIRS = 8  # with fewer, a mapping's leave-one-out error is itself uncertain
_SPARE_PAIRS = 3  # beyond the degree: one fixes the curve, one is left out, and one shows the scatter

_ACCEPT = advice(" If the shift is real, find its flag with ", command("flags"), " and ", command("accept"), " it.")


@dataclass(frozen=True)
class _System:
    """A method, a source or the rest of the library, with a row of `values` for each measurement in use."""

    name: str
    values: pd.DataFrame
    n_held: int = 0  # values that were left out because they are held back

    @property
    def conditions(self) -> list[Conditions]:
        """The conditions that it has values under, sorted."""
        distinct = self.values[CONDITION_COLUMNS].drop_duplicates()
        return sorted(map(Conditions.of, distinct.to_dict("records")), key=Conditions.sort_key)

    @property
    def conditions_in_words(self) -> str:
        return " and ".join(f"{each.phase_family} ({each.scale} scale, {each.oven})" for each in self.conditions)

    def under(self, conditions: Conditions, held: Collection[int]) -> "_System":
        """The system with only its values under these conditions, less the measurements that are `held` back."""
        values = conditions.rows_in(self.values)
        is_held = values["id"].isin(held)
        if is_held.all():
            raise InputError(f"The values of {self.name} are held back as grossly shifted." + _ACCEPT, code="held_back")
        return _System(self.name, values[~is_held], int(is_held.sum()))

    def indices(self, consensus_ri: pd.Series, gap: float) -> pd.Series:
        """Return each analyte's index: the median within each source, and then the median of the sources.

        Two middle values that lie over `gap` apart are never averaged. Of 1167 and 1257, the one nearer the
        library's consensus is taken, and neither if that is disputed.
        """
        values = self.values
        for keys in (["analyte_id", "source_id"], ["analyte_id"]):
            ris = values.groupby(keys)["ri"]
            low, high = ris.quantile(0.5, interpolation="lower"), ris.quantile(0.5, interpolation="higher")
            values = pd.DataFrame({"low": low, "high": high, "ri": ris.median()}).reset_index()
            known = values["analyte_id"].map(consensus_ri)
            nearer = values["low"].where(known < values["ri"], values["high"]).where(known.notna())
            values = values.assign(ri=values["ri"].mask(values["high"] - values["low"] > gap, nearer)).dropna()
        return values.set_index("analyte_id")["ri"]


def transfer(db: Db, request: TransferRequest) -> Report:
    """Transfer `to` another system or, through a run that holds `both` series, to the alkane scale."""
    if request.to and not request.both:
        return _to_system(db, request, request.to)
    if request.both and request.phase and not (request.to or request.from_ or request.degree is not None):
        return _to_alkane_scale(db, request, request.both, request.phase)
    to_system = parameter("to", "NAME") + " (with " + parameter("from") + ", if you wish)"
    to_alkane_scale = parameter("both", "FILE") + " with " + parameter("phase")
    raise InputError("Give either " + to_system + ", or " + to_alkane_scale + ".")


def _to_system(db: Db, request: TransferRequest, to: str) -> Report:
    """Predict each analyte of the old system on the new one. Without `from_`, the old is the rest of the library.

    The old indices are never the consensus: the new system has shaped that, through its values and the source effects.
    """
    if request.degree not in (None, 0, 1, 2, 3):
        raise InputError(parameter("degree") + f" must be 0, 1, 2 or 3, not {request.degree}.")
    new = _system(db, to)
    old = _system(db, request.from_) if request.from_ else _rest_of_library(db, new)
    family = resolve_phase(db, request.phase).family if request.phase else None
    old_conditions, new_conditions = _matching_conditions(old, new, family, scale_name(request.scale))
    library, scale, held = _consensus(db, old_conditions), old_conditions.scale, held_back(db).keys()
    old, new = old.under(old_conditions, held), new.under(new_conditions, held)
    if old.values["id"].isin(new.values["id"]).any():
        raise InputError(f"{old.name} and {new.name} share values. Name two separate methods or sources.")

    gap = GAP * units_per_alkane_unit(scale)
    table = library.join(old.values.groupby("analyte_id")["ri"].agg(np.ptp).rename("span"), how="inner")
    table = table.assign(before=old.indices(library["ri"], gap), measured=new.indices(library["ri"], gap))
    disputed = table[table["ri"].isna() & (table["span"] > gap)]  # within the old system, so there is nothing to map
    table = table.drop(disputed.index)
    markers = table[_defines_scale(table, scale)]
    table = table.drop(markers.index)
    pairs = table.dropna(subset="measured")
    _require_pairs(pairs["before"].nunique(), request.degree, old, new)
    mapping = fit_mapping(pairs["before"], pairs["measured"], request.degree, units_per_alkane_unit(scale))
    pairs = pairs.assign(miss=mapping.left_out, used=mapping.used)
    table = pd.concat([_mapped(table, pairs, mapping), markers.assign(ri=markers["before"], note="marker")])

    if request.plot:
        from rilib.charts.transfer import plot_mapping

        plot_mapping(pairs, mapping, old.name, new.name, request.plot)
    source = f"transferred from {old.name} to {new.name}"
    rows = _importable_rows(table, source, new.values["phase"].mode()[0], new_conditions, "transferred")
    elsewhere = len(library) - len(table) - len(disputed) if request.from_ else 0
    findings = settings.staleness(db) + _findings(table, pairs, mapping, elsewhere) + _left_out_as_disputed(disputed)
    if n_held := old.n_held + new.n_held:
        message = f"Left out, because they are held back as grossly shifted: {counted(n_held, 'value')}."
        findings.append(Finding("warning", "held_back", message + _ACCEPT))
    return Report(_summary(old, new, mapping, len(rows)), rows, findings)


def _mapped(table: pd.DataFrame, pairs: pd.DataFrame, mapping: Mapping) -> pd.DataFrame:
    """Add each analyte's `ri` and `tolerance` on the new system, a shared compound's `miss`, and a `note`."""
    table = table.assign(
        ri=mapping.predict(table["before"]),
        tolerance=np.hypot(table["tolerance"], mapping.half_width(table["before"])),
        miss=pairs["miss"],
        note=pd.Series("extrapolated", index=table.index).where(~table["before"].between(*mapping.span)),
    )
    table.loc[pairs.index[~mapping.used], "note"] = "misfit"
    return table


def _defines_scale(table: pd.DataFrame, scale: str) -> pd.Series:
    """Tell which rows are the scale's own markers. They keep their index anywhere, so they show no shift."""

    def own_index(name: str) -> float | None:
        naming = read_name(name)
        return index_of(scale, naming.number) if naming.number and naming.series == SERIES.get(scale, "") else None

    misses = table[["before", "measured"]].sub(table["name"].map(own_index).astype(float), axis="index")
    return misses.abs().max(axis="columns") <= units_per_alkane_unit(scale)


def _system(db: Db, name: str) -> _System:
    """Find the method of this name, or else the source."""
    if method := records.known_by_name(db, Method, name):
        kind, system = "method", _System(method.name, values_in_use.values_of_method(db, method.id))
    elif source := records.known_by_name(db, Source, name):
        kind, system = "source", _System(source.name, values_in_use.values_of_source(db, source.id))
    else:
        see = advice(" ", command("list methods"), " and ", command("list sources"), " name them.")
        raise NotFoundError(f'The library has no method or source "{name}".' + see, code="unknown_method")
    if system.values.empty:
        raise InputError(f"The {kind} {system.name} has no measured values. Import its runs first.")
    return system


def _rest_of_library(db: Db, new: _System) -> _System:
    values = values_in_use.values_on_families(db, {each.phase_family for each in new.conditions})
    rest = values[~values["id"].isin(new.values["id"])]
    if rest.empty:
        raise InputError(
            f"The library has no other values on {new.conditions_in_words}, and unlike phases cannot be mapped.",
            code="unlike_phases",
        )
    return _System("the library", rest)


def _matching_conditions(
    old: _System, new: _System, family: str | None, scale: str | None
) -> tuple[Conditions, Conditions]:
    """Choose the conditions to map from and to. Only the oven may differ, and only if it must."""
    held = f"The values of {old.name} are on {old.conditions_in_words}; "
    held += f"those of {new.name} on {new.conditions_in_words}."
    pairs = list(product(old.conditions, new.conditions))
    pairs = [(a, b) for a, b in pairs if a.phase_family == b.phase_family and family in (None, a.phase_family)]
    if not pairs:
        why = "Unlike phases put compounds in another order, so no curve can carry indices from one to the other."
        raise InputError(f"{why} {held} Name two systems on one phase family.", code="unlike_phases")
    pairs = [(a, b) for a, b in pairs if a.scale == b.scale and scale in (None, a.scale)]
    if not pairs:
        how = advice(" To put FAME or Fiehn values on the alkane scale, use ", parameter("both"), ".")
        raise InputError("The two must share a scale." + how + f" {held}", code="unlike_scales")
    pairs = [(a, b) for a, b in pairs if a.regime == b.regime] or pairs
    pairs = [(a, b) for a, b in pairs if a.oven == b.oven] or pairs
    if len(pairs) > 1:
        choose = "Choose with " + parameter("phase") + " or " + parameter("scale") + ", or name methods."
        raise InputError(choose + f" {held}", code="ambiguous_system")
    return pairs[0]


def _require_pairs(pairs: int, degree: int | None, old: _System, new: _System) -> None:
    if pairs < (needed := max(FEWEST_PAIRS, (degree or 0) + _SPARE_PAIRS)):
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
        how = advice(" Leave out ", parameter("from"), " to transfer them all.")
        message = f"The library has {elsewhere:,} more on this phase." + how
        findings.append(Finding("info", "not_transferred", message))
    return findings


def _to_alkane_scale(db: Db, request: TransferRequest, both: PathLike, phase: str) -> Report:
    """Turn each index into a time by the FAMEs of the run `both`, and that time into an index by its n-alkanes."""
    known = resolve_phase(db, phase)
    conditions, table = _to_convert(db, known.family, scale_name(request.scale))
    disputed, table = table[table["ri"].isna()], table.dropna(subset="ri")
    scale, reading = conditions.scale, registry.read(both, request.read)
    fames, about_fames = _ladder_of_series(reading, "fame", scale)
    alkanes, about_alkanes = _ladder_of_series(reading, "alkane", "alkane")
    markers = _fames_among_alkanes(fames, alkanes)
    if len(markers) < FEWEST_PAIRS:
        message = f"A conversion needs {FEWEST_PAIRS} FAMEs that elute among the n-alkanes, and it has {len(markers)}."
        raise InputError(message, code="too_few_pairs", file=reading.file)
    error = float(np.sqrt((markers["miss"] ** 2).mean()))
    before, after = markers["before"].to_numpy(), markers["ri"].to_numpy()
    slope = (np.diff(after) / np.diff(before))[bracket(table["ri"].to_numpy(), before)]
    # Leaving a marker out doubles a gap and so overstates the error: once is enough for a 95% half-width.
    table = table.assign(
        before=table["ri"],
        ri=_on_alkane_scale(table["ri"], fames, alkanes),
        tolerance=np.hypot(slope * table["tolerance"], error),
    )
    findings = settle(settings.staleness(db) + about_fames + about_alkanes, request.confirm)
    findings += _left_out_as_disputed(disputed)
    for row in table[table["ri"].isna()].itertuples():
        message = f"{row.name} ({row.before:.1f}) lies outside the range that both series cover, and was not converted."
        findings.append(Finding("warning", "not_converted", message))
    if request.plot:
        from rilib.charts.transfer import plot_conversion

        plot_conversion(markers, scale, request.plot)
    source = f"converted from the {scale} scale by {Path(both).name}"
    rows = _importable_rows(
        table.dropna(subset="ri"), source, known.name, conditions._replace(scale="alkane"), "converted"
    )
    summary = {
        "from": f"{scale} scale",
        "to": "alkane scale",
        "n_pairs": len(markers),
        "span": [float(before[0]), float(before[-1])],
        "loo_error": error,
        "loo_worst": float(markers["miss"].abs().max()),
        "n_transferred": len(rows),
    }
    return Report(summary, rows, list(dict.fromkeys(findings)))


def _on_alkane_scale(index: pd.Series, fames: Ladder, alkanes: Ladder) -> pd.Series:
    """Convert indices from the FAMEs' scale. Outside the range that both series cover, the result is NaN."""
    times = np.interp(index, fames.indices, fames.times, left=np.nan, right=np.nan)
    return pd.Series(Calibration(alkanes).indices(times)[0], index=index.index)


def _fames_among_alkanes(fames: Ladder, alkanes: Ladder) -> pd.DataFrame:
    """List those FAMEs by `name`, with their own index `before`, their alkane `ri`, and the `miss` if left out."""
    markers = pd.DataFrame({"name": map(fames.label, fames.markers), "before": fames.indices})
    times_by_others = fames.times - interpolation_errors(fames.indices, fames.times)
    markers["ri"] = _on_alkane_scale(markers["before"], fames, alkanes)
    markers["miss"] = markers["ri"] - linear(times_by_others, alkanes.times, alkanes.indices)
    return markers.dropna(subset="ri")


def _to_convert(db: Db, family: str, scale: str | None) -> tuple[Conditions, pd.DataFrame]:
    """Find the conditions to convert from, and their consensus values."""
    possible = [Conditions(family, each, "programmed") for each in ("fame", "fiehn") if scale in (None, each)]
    tables = {conditions: _consensus(db, conditions) for conditions in possible}
    held = [(conditions, table) for conditions, table in tables.items() if table["ri"].notna().any()]
    if not held:
        raise InputError(
            parameter("both")
            + f" converts programmed values on the fame and fiehn scales; on {family} the library has none"
            + (" that fit " + parameter("scale", scale) + "." if scale else ".")
            + advice(" Check ", parameter("phase"), ", or import some first."),
            code="nothing_to_convert",
        )
    if len(held) > 1:
        choose = advice(" Choose one with ", parameter("scale"), ".")
        raise InputError(f"On {family} the library has both fame and fiehn values." + choose)
    return held[0]


def _ladder_of_series(reading: Reading, series: str, scale: str) -> tuple[Ladder, list[Finding]]:
    """Pick one series out of the run by its members' names, and check it as any ladder is."""
    own = reading.column("name").map(lambda name: read_name(name).series, na_action="ignore") == series
    if own.sum() < 2:
        example = "methyl decanoate or FAME C10" if series == "fame" else "decane or n-C10"
        message = f"It must hold both FAMEs and n-alkanes, and lacks peaks with names such as {example}."
        raise InputError(message, code="too_few_markers", file=reading.file)
    rows = reading.rows[own].drop(columns=["ri", "scale"], errors="ignore").reset_index(drop=True)
    ladders, findings = ladders_of([replace(reading, rows=rows, cells=None)], IndexOptions(scale=scale))
    if len(ladders) > 1:
        raise InputError("It holds several runs. Save the one to use as a file of its own.", file=reading.file)
    return ladders[0], findings


def _consensus(db: Db, conditions: Conditions) -> pd.DataFrame:
    """Read the consensus by analyte: name, cas, inchikey, derivative, tolerance, and ri unless it is disputed."""
    if settings.consensus_state(db) == "stale":
        message = "The library has changed since its consensus was fitted. Run " + command("curate") + " first."
        raise InputError(message, code="stale_consensus")
    return consensus.with_identifiers(db, conditions)


def _left_out_as_disputed(disputed: pd.DataFrame) -> list[Finding]:
    message = f"Left out, because their values are disputed: {first_few(sorted(disputed['name']))}."
    return [Finding("warning", "disputed", message + advice(" See ", command("flags"), "."))] if len(disputed) else []


def _importable_rows(table: pd.DataFrame, source: str, phase: str, conditions: Conditions, origin: str) -> list[Row]:
    """Make rows that `import values` reads back. Their `origin` keeps them out of any consensus."""
    table = table.assign(source=source, phase=phase, origin=origin, **conditions.as_row())
    columns = ["name", "ri", "tolerance", "origin", "source", "phase", "scale", "regime"]
    columns += ["cas", "inchikey", "derivative", "before", "miss", "note"]
    if conditions.temperature_c is not None:
        columns.append("temperature_c")
    return rows_of(table.reindex(columns=columns).sort_values(["ri", "name"]).round(2))
