"""`transfer`: the library as a new system would measure it, from the compounds that both have measured."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from rilib.model.conditions import CONDITION_COLUMNS, Conditions
from rilib.model.errors import Finding, InputError, NotFoundError
from rilib.model.message import advice, command, parameter
from rilib.model.options import scale_name
from rilib.model.records import Method, Source
from rilib.model.report import Report, Row
from rilib.model.requests import TransferRequest
from rilib.retention.scales import SERIES, index_of, units_per_alkane_unit
from rilib.retention.series import read_name
from rilib.stats.constants import GAP
from rilib.stats.mapping import FEWEST_PAIRS, Mapping, fit_mapping
from rilib.store import compared_values, named, settings
from rilib.store.db import Db
from rilib.store.phases import resolve_phase
from rilib.studies.transfer.conversion import convert
from rilib.studies.transfer.transferred import consensus_of, exported

_FEW_PAIRS = 8  # with fewer, a mapping's leave-one-out error is itself uncertain
_SPARE_PAIRS = 3  # beyond the degree: one fixes the curve, one is left out, and one shows the scatter


@dataclass(frozen=True)
class _System:
    """A method, a source or the rest of the library. `values` has the columns of `compared_values.of_method`."""

    name: str
    values: pd.DataFrame

    @property
    def conditions(self) -> list[Conditions]:
        """All that it has values under, sorted."""
        distinct = self.values[CONDITION_COLUMNS].drop_duplicates()
        return sorted(map(Conditions.of, distinct.to_dict("records")), key=Conditions.sort_key)

    @property
    def conditions_in_words(self) -> str:
        return " and ".join(f"{each.phase_family} ({each.scale} scale, {each.oven})" for each in self.conditions)

    def under(self, conditions: Conditions) -> "_System":
        return _System(self.name, conditions.rows_in(self.values))

    def indices(self) -> pd.Series:
        """By analyte. Replicates collapse within their source first."""
        return self.values.groupby(["analyte_id", "source_id"])["ri"].median().groupby("analyte_id").median()


def transfer(db: Db, request: TransferRequest) -> Report:
    """To another system or, by a run that holds `both` FAMEs and n-alkanes, to the alkane scale."""
    if request.to and not request.both:
        return _to_system(db, request, request.to)
    if request.both and request.phase and not (request.to or request.from_ or request.degree is not None):
        return convert(db, request, request.both, request.phase)
    to_system = parameter("to", "NAME") + " (with " + parameter("from") + ", if you wish)"
    to_alkane_scale = parameter("both", "FILE") + " with " + parameter("phase")
    raise InputError("Give either " + to_system + ", or " + to_alkane_scale + ".")


def _to_system(db: Db, request: TransferRequest, to: str) -> Report:
    """A row per analyte of the old system, which without `from_` is the rest of the library.

    The old indices are never the consensus: the new system has shaped that, through its values and the source effects.
    """
    if request.degree not in (None, 0, 1, 2, 3):
        raise InputError(parameter("degree") + f" must be 0, 1, 2 or 3, not {request.degree}.")
    new = _system(db, to)
    old = _system(db, request.from_) if request.from_ else _rest_of_library(db, new)
    family = resolve_phase(db, request.phase).family if request.phase else None
    old_conditions, new_conditions = _matching_conditions(old, new, family, scale_name(request.scale))
    old, new, scale = old.under(old_conditions), new.under(new_conditions), old_conditions.scale
    if old.values["id"].isin(new.values["id"]).any():
        raise InputError(f"{old.name} and {new.name} share values. Name two separate methods or sources.")

    library = consensus_of(db, old_conditions)
    table = library.join(old.indices().rename("before"), how="inner").assign(measured=new.indices())
    spans = old.values.groupby("analyte_id")["ri"].agg(np.ptp)[table.index] / units_per_alkane_unit(scale)
    table = table[table["ri"].notna() | (spans <= GAP)]  # a dispute within the old system leaves nothing to map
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
    rows = exported(table, source, new.values["phase"].mode()[0], new_conditions, "transferred")
    elsewhere = len(library) - len(table) if request.from_ else 0
    findings = settings.staleness(db) + _findings(table, pairs, mapping, elsewhere)
    return Report(_summary(old, new, mapping, len(rows)), rows, findings)


def _mapped(table: pd.DataFrame, pairs: pd.DataFrame, mapping: Mapping) -> pd.DataFrame:
    """With each `ri` and `tolerance` on the new system, a shared compound's `miss`, and a `note`."""
    table = table.assign(
        ri=mapping.predict(table["before"]),
        tolerance=np.hypot(table["tolerance"], mapping.half_width(table["before"])),
        miss=pairs["miss"],
        note=pd.Series("extrapolated", index=table.index).where(~table["before"].between(*mapping.span)),
    )
    table.loc[pairs.index[~mapping.used], "note"] = "misfit"
    return table


def _defines_scale(table: pd.DataFrame, scale: str) -> pd.Series:
    """Which rows are the scale's own markers. They keep their index on any system, and say nothing about a shift."""

    def own_index(name: str) -> float | None:
        naming = read_name(name)
        return index_of(scale, naming.number) if naming.number and naming.series == SERIES.get(scale, "") else None

    misses = table[["before", "measured"]].sub(table["name"].map(own_index).astype(float), axis="index")
    return misses.abs().max(axis="columns") <= units_per_alkane_unit(scale)


def _system(db: Db, name: str) -> _System:
    """The method of this name, or else the source."""
    if method := named.known(db, Method, name):
        kind, system = "method", _System(method.name, compared_values.of_method(db, method.id))
    elif source := named.known(db, Source, name):
        kind, system = "source", _System(source.name, compared_values.of_source(db, source.id))
    else:
        see = advice(" ", command("list methods"), " and ", command("list sources"), " name them.")
        raise NotFoundError(f'The library has no method or source "{name}".' + see, code="unknown_method")
    if system.values.empty:
        raise InputError(f"The {kind} {system.name} has no measured values. Import its runs first.")
    return system


def _rest_of_library(db: Db, new: _System) -> _System:
    values = compared_values.on_families(db, {each.phase_family for each in new.conditions})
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
    """Those to map from and to. Only the oven may differ, and only if it must."""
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
