"""Where the library expects the compounds that a file's hits name."""

import re

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.names.reading import read_name
from rilib.chemistry.structures.cas import parse_cas
from rilib.chemistry.structures.dictionary import look_up
from rilib.compounds.labels import distinct
from rilib.compounds.matching import match_rows
from rilib.retention.series import alkane_carbons, alkane_name
from rilib.store.candidates import Shelf
from rilib.store.db import Db

ALKANE_TOLERANCE = 10.0  # the usual limit for a control compound
IDENTIFIERS = {"InChI": ["inchi", "inchikey", "smiles"], "CAS": ["cas"], "name": ["name"]}

_NUMBERS = {"analyte_id": "Int64", "n_sources": "int"} | dict.fromkeys(
    ["library_ri", "tolerance", "exact_mass"], "float"
)
_TEXTS = ["name", "grade", "formula", "cas", "derivative"]
_UNBRANCHED = re.compile(r"InChI=1S?/C(\d+)H(\d+)/c[\d-]+/h[\dH,-]+")


def expected_on(db: Db, shelf: Shelf) -> pd.DataFrame:
    """A row per analyte on the shelf, with the columns of _NUMBERS and _TEXTS."""
    progress.step(f"Reading the library's values on {shelf.phase.family}")
    columns = f"analyte_id, ri AS library_ri, tolerance, n_sources, exact_mass, {', '.join(_TEXTS)}"
    return db.frame(f"SELECT {columns} FROM ({shelf.sql}) s", **shelf.parameters).astype(_NUMBERS)


def match_hits(db: Db, shelf: Shelf, rows: pd.DataFrame, known: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The analytes of `expected_on` with the n-alkanes that are named; and each row's `place` among them, or -1.

    Rows also get `matched_by`, which is set even if the compound has no value on this shelf. An n-alkane stands at 100
    times its carbons; one that the library lacks has no analyte_id and no sources.
    """
    found = pd.DataFrame({"place": -1, "matched_by": None}, index=rows.index)
    named = rows[rows[[name for names in IDENTIFIERS.values() for name in names]].notna().any(axis="columns")]
    if named.empty:
        return known, found
    progress.step("Looking up the hits' compounds")
    kinds = distinct(named)
    hits = _with_derivatives(pd.DataFrame(kinds.typed, dtype="str"))
    matched = _by_identifiers(db, hits, shelf.phase.chiral)
    matched["place"] = pd.Index(known["analyte_id"]).get_indexer(pd.Index(matched["analyte_id"]))
    carbons = _alkanes(hits) if shelf.scale == "alkane" else pd.Series(dtype=int)
    known = known.copy()
    for number, group in matched.loc[carbons.index].groupby(carbons):
        place = max(group["place"])
        if place < 0:
            place, known = len(known), pd.concat([known, _alkane(int(str(number)))], ignore_index=True)
        known.loc[place, "library_ri"] = 100.0 * int(str(number))
        known.loc[place, "tolerance"] = max(known["tolerance"].iloc[place], ALKANE_TOLERANCE)
        matched.loc[group.index, ["place", "matched_by"]] = [place, "definition"]
    found.loc[named.index] = matched[list(found)].iloc[kinds.codes].set_axis(named.index)
    return known, found


def why_unknown(matched_by: pd.Series, shelf: Shelf) -> pd.Series:
    """For rows that have no place."""
    here = f"has no {shelf.regime} value on {shelf.phase.family}, {shelf.scale} scale"
    return pd.Series(np.where(matched_by.isna(), "is not in the library", here), index=matched_by.index, dtype="str")


def _with_derivatives(hits: pd.DataFrame) -> pd.DataFrame:
    """A derivative often carries its parent's InChI and CAS, so what the name says of it must go with these."""
    names = [read_name(name) for name in hits["name"]]
    said = {field: [getattr(name, field) for name in names] for field in ("derivative", "peak_label")}
    return hits.fillna(pd.DataFrame(said, dtype="str")).replace({"name": {"": np.nan}})


def _by_identifiers(db: Db, hits: pd.DataFrame, chiral: bool) -> pd.DataFrame:
    """The first kind of identifier by which the library knows the compound decides."""
    found = pd.DataFrame({"analyte_id": pd.Series(index=hits.index, dtype="Int64"), "matched_by": None})
    if not db.value("SELECT 1 FROM analyte LIMIT 1"):
        return found
    for kind, fields in IDENTIFIERS.items():
        asked = hits[found["matched_by"].isna() & hits[fields].notna().any(axis="columns")]
        if len(asked):
            answer = match_rows(db, asked[[*fields, "derivative", "peak_label"]], chiral=chiral)
            answer = answer[answer["compound_id"].notna()]
            found.loc[answer.index, "analyte_id"] = answer["analyte_id"]
            found.loc[answer.index, "matched_by"] = kind
    return found


def _alkanes(hits: pd.DataFrame) -> pd.Series:
    """The carbons of the hits that are n-alkanes: by InChI, else by CAS, else by name."""
    inchi = hits["inchi"].str.extract(r"(1S?/[^\s\"]+)")[0].radd("InChI=")
    numbers = hits["cas"][inchi.isna()].dropna().map(lambda text: next(iter(parse_cas(text)[0]), ""))
    records = {each.cas: each.inchi for found in look_up(numbers).values() for each in found}
    inchi = inchi.fillna(numbers.map(records).astype("str"))
    by_name = hits["name"][inchi.isna()].dropna().map(alkane_carbons)
    return pd.concat([inchi.dropna().map(_chain).astype(float), by_name.astype(float)]).dropna().astype(int)


def _chain(inchi: str) -> int | None:
    found = _UNBRANCHED.fullmatch(inchi)
    return int(found[1]) if found and int(found[2]) == 2 * int(found[1]) + 2 else None


def _alkane(carbons: int) -> pd.DataFrame:
    formula = f"C{carbons}H{2 * carbons + 2}"
    row = {"name": alkane_name(carbons).lower(), "formula": formula, "tolerance": ALKANE_TOLERANCE, "n_sources": 0}
    return pd.DataFrame([row]).reindex(columns=[*_NUMBERS, "name", "formula"]).astype(_NUMBERS)
