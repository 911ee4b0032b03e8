"""A file's rows and stored values, put into the one form in which they are compared."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import PurePath
from typing import Any, Literal

import pandas as pd

from rilib.compounds.matching import match_rows
from rilib.importing.row_matching import Injection, TableRow
from rilib.importing.screening import IncomingFile
from rilib.model.records import Import, Method, Source
from rilib.store import imports, labels, records
from rilib.store.db import Db
from rilib.store.imports import StoredValue
from rilib.store.named import name_key
from rilib.store.phases import chiral_phases

Observed = Literal["ri", "rt_min"]

_MOST_DECIMALS = 6


class TableRows:
    """A spreadsheet saves what it shows, so stored RIs are rounded to as many decimals as the new table has."""

    def __init__(self, db: Db, incoming: IncomingFile, observed: Observed) -> None:
        self._db, self._incoming, self._observed = db, incoming, observed
        values = incoming.rows[observed]
        fitting = (count for count in range(_MOST_DECIMALS) if observed == "ri" and values.round(count).equals(values))
        self._decimals = next(fitting, _MOST_DECIMALS)
        self._methods = {method.id: method for method in records.every(db, Method)}
        self._sources = {source.id: source for source in records.every(db, Source)}

    def tables_worth_comparing(self, table_of: Mapping[int, int]) -> set[int]:
        """A quick first look, for speed: those that have enough rows with a name and a value that the new one has."""
        rows = self._incoming.rows
        names = set(map(name_key, rows["name"].unique()))
        label_ids = [label_id for label_id, name in labels.typed_names(self._db) if name_key(name) in names]
        stored = imports.observations(self._db, rows["source_id"].unique(), label_ids, self._observed)
        alike = stored["observed"].round(self._decimals).isin(rows[self._observed].round(self._decimals))
        counts = stored["import_id"][alike].map(table_of).value_counts()
        sizes = dict.fromkeys(counts.index, 0)
        for import_id, size in imports.counts_in_force(
            self._db, [each for each in table_of if table_of[each] in sizes]
        ).items():
            sizes[table_of[import_id]] += size
        return {int(table) for table, size in sizes.items() if counts[table] > min(size, len(rows)) / 2}

    @cached_property
    def new(self) -> list[TableRow]:
        names = ("line", "source_id", "name", "derivative", "peak_label", "phase_id", "scale", "regime", "ri", "area")
        columns = {
            name: self._incoming.column(name)
            for name in (*names, "run", "batch", "acquired_at", "temperature_c", "method", self._observed)
        }
        frame = pd.DataFrame(columns).astype(object)
        rows: Any = frame.where(frame.notna(), None).itertuples()
        return [
            TableRow(
                id=row.Index,
                line=row.line,
                source_id=row.source_id,
                name=row.name,
                identity=_identity(row.name, row.derivative, row.peak_label),
                analyte_id=None,
                phases=(row.phase_id,),
                scale=row.scale,
                regime=row.regime,
                observed=self._rounded(getattr(row, self._observed)),
                ris=(self._rounded(row.ri),),
                area=row.area,
                injection=Injection(
                    row.run,
                    row.batch,
                    row.acquired_at,
                    row.temperature_c,
                    _keys([row.method or self._incoming.options.get("method")]),
                ),
            )
            for row in rows
        ]

    def new_with_analytes(self) -> list[TableRow]:
        """With the analyte that the library has for each, by which a respelled name is known."""
        rows = self._incoming.rows
        analytes: dict[Any, int] = {}
        for chiral, part in rows.groupby(rows["phase_id"].isin(chiral_phases(self._db))):
            analytes |= match_rows(self._db, part, chiral=bool(chiral))["analyte_id"].dropna().to_dict()
        return [row._replace(analyte_id=analytes.get(row.id)) for row in self.new]

    def stored(self, of_imports: Sequence[Import]) -> tuple[list[TableRow], list[TableRow]]:
        """Their values in force, oldest first; and their withdrawn ones, newest first."""
        by_id = {each.id: each for each in of_imports}
        values = imports.stored_values(self._db, by_id)
        return (
            [self._as_row(each, by_id[each.import_id]) for each in values if each.status != "withdrawn"],
            [self._as_row(each, by_id[each.import_id]) for each in reversed(values) if each.status == "withdrawn"],
        )

    def excluded(self, every: Sequence[Import]) -> list[TableRow]:
        """The excluded values of the new table's sources."""
        by_id = {each.id: each for each in every}
        values = imports.excluded_values(self._db, self._incoming.rows["source_id"].unique())
        return [self._as_row(each, by_id[each.import_id]) for each in values]

    def _as_row(self, value: StoredValue, imported: Import) -> TableRow:
        # Where a file names no run or batch, rilib has named them after the file, the day or the ladder.
        run, batch = value.sample, value.batch
        if run and PurePath(imported.file_name).stem in run:
            run = None
        if batch and (batch == (value.acquired_at or "")[:10] or batch.startswith("ladder ")):
            batch = None
        methods = [self._methods[each] for each in (value.imported_method_id, value.method_id) if each]
        temperature = methods[-1].isothermal_c if methods else None
        # Nor does a method that rilib has named after its source say anything.
        unnamed = methods and methods[0].name.startswith(f"{self._sources[value.source_id].name} on ")
        names = _keys([] if unnamed else [method.name for method in methods])
        observed = value.imported_ri if self._observed == "ri" else value.rt_min
        return TableRow(
            id=value.id,
            line=value.line,
            source_id=value.source_id,
            name=value.name,
            identity=_identity(value.name, value.derivative, value.peak_label),
            analyte_id=value.analyte_id,
            phases=(value.imported_phase_id, value.phase_id),
            scale=value.scale,
            regime=value.regime,
            observed=None if observed is None else self._rounded(observed),
            ris=tuple(self._rounded(ri) for ri in (value.imported_ri, value.ri) if ri is not None),
            area=value.area,
            injection=Injection(run, batch, value.acquired_at, temperature, names),
            of_same_file=imported.sha256 == self._incoming.reading.sha256,
        )

    def _rounded(self, value: float) -> float:
        return round(value, self._decimals)


def _keys(names: Sequence[str | None]) -> frozenset[str]:
    return frozenset(name_key(name) for name in names if name)


def _identity(*texts: str | None) -> str:
    return "|".join(name_key(text or "") for text in texts)
