"""Matching the compounds that a file's hits name with the library's values, and wording a run's shift from those.

Throughout `annotate` and `filter`, the frame `expected` has a row for each analyte. An analyte has several if it is
disputed, or was measured at several temperatures. A column `candidate` holds a position in that frame.
"""

import re

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.names.derivatives import derivative_of
from rilib.chemistry.names.parsing import read_name
from rilib.chemistry.structures.dictionary import look_up
from rilib.chemistry.structures.registry_numbers import parse_cas
from rilib.compounds.labelling import distinct
from rilib.compounds.matching import match_rows
from rilib.formats.arrays import Arrays
from rilib.model.conditions import Conditions
from rilib.model.report import Row
from rilib.retention.series import alkane_carbons, alkane_name
from rilib.stats.alignment import Alignment
from rilib.store import candidates
from rilib.store.comparison import Comparison
from rilib.store.db import Db
from rilib.store.upkeep import has_analytes

NO_CANDIDATE = -1  # as pandas marks a label that it does not find
IDENTIFYING_COLUMNS = ["inchi", "inchikey", "smiles", "cas", "name"]

_ALKANE_TOLERANCE = 10.0  # index units: the usual limit for a control compound
_MATCHED_BY = {"InChI": ["inchi", "inchikey", "smiles"], "CAS": ["cas"], "name": ["name"]}  # the surest first
_UNBRANCHED = re.compile(r"InChI=1S?/C(?P<carbons>\d+)H(?P<hydrogens>\d+)/c[\d-]+/h[\dH,-]+")

_NEAR_A_CARBON = 20.0  # alkane units


def expected_for(db: Db, comparison: Comparison) -> pd.DataFrame:
    """The library's values for a comparison, with the RI in the column `library_ri`."""
    progress.step(f"Reading the library's values on {comparison.phase_family}")
    return candidates.frame(db, comparison).rename(columns={"ri": "library_ri"})


def match_hits(
    db: Db, comparison: Comparison, rows: pd.DataFrame, expected: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return `expected` with any n-alkanes that the rows name, and each row's `candidate` and `matched_by`.

    `matched_by` is set even where the compound has no value under these conditions, and so is no candidate.
    """
    found = pd.DataFrame({"candidate": NO_CANDIDATE, "matched_by": None}, index=rows.index)
    named = rows[rows[IDENTIFYING_COLUMNS].notna().any(axis="columns")]
    if named.empty:
        return expected, found
    progress.step("Looking up the hits' compounds")
    identities = distinct(Arrays.of(named))
    typed = _with_derivatives(pd.DataFrame(identities.typed, dtype="str"))
    hits = typed.iloc[identities.codes].set_axis(named.index).assign(ri=named["ri"])
    matched = _by_identifiers(db, hits, comparison.chiral)
    matched["analyte_id"] = matched["analyte_id"].fillna(_nearest_peaks(hits, matched, expected))
    firsts = expected["analyte_id"].drop_duplicates()
    places = pd.Index(firsts).get_indexer(pd.Index(matched["analyte_id"]))
    matched["candidate"] = np.append(firsts.index, NO_CANDIDATE)[places]
    if comparison.conditions.scale == "alkane":
        carbons = _alkane_carbons(typed).reindex(identities.codes).set_axis(named.index).dropna().astype(int)
        for number in sorted(set(carbons)):
            alike = carbons.index[carbons == number]
            expected, candidate = _with_alkane(expected, number, max(matched.loc[alike, "candidate"]))
            matched.loc[alike, "candidate"] = candidate
            matched.loc[alike, "matched_by"] = "definition"
    found.loc[named.index] = matched[list(found)]
    if expected["analyte_id"].dropna().duplicated().any():
        by_identity = found["candidate"][found["matched_by"] != "definition"]
        nearest = nearest_values(
            by_identity.map(expected["analyte_id"]), rows["ri"], expected["analyte_id"], expected["library_ri"]
        )
        found.loc[nearest.index, "candidate"] = nearest
    return expected, found


def nearest_values(
    analytes: pd.Series, ris: pd.Series, library_analytes: pd.Series, library_ris: pd.Series
) -> pd.Series:
    """For each row whose analyte the library has, the label of that analyte's value that is nearest in RI."""
    rows = pd.DataFrame({"analyte": analytes.astype("Int64"), "ri": ris}).dropna(subset="analyte")
    values = pd.DataFrame({"analyte": library_analytes, "library_ri": library_ris}).reset_index(names="value")
    pairs = rows.reset_index(names="row").merge(values)
    pairs = pairs.assign(distance=(pairs["ri"] - pairs["library_ri"]).abs()).sort_values("distance", kind="stable")
    return pairs.drop_duplicates("row").set_index("row")["value"]


def why_no_candidate(matched_by: pd.Series, conditions: Conditions) -> pd.Series:
    """Why each row has no candidate, in words that follow "the hit" or "the compound"."""
    no_value = f"has no {conditions.regime} value on {conditions.phase_family}, {conditions.scale} scale"
    if conditions.temperature_c is not None:
        no_value += f", near {conditions.temperature_c:g} °C"
    why = np.where(matched_by.isna(), "is not in the library", no_value)
    return pd.Series(why, index=matched_by.index, dtype="str")


def _with_derivatives(hits: pd.DataFrame) -> pd.DataFrame:
    """Fill in each hit's derivative and peak from its name, since a derivative often has its parent's InChI and CAS."""
    names = [read_name(name) for name in hits["name"]]
    said = {"derivative": [name.derivative for name in names], "peak_label": [name.peak_label for name in names]}
    return hits.fillna(pd.DataFrame(said, dtype="str")).replace({"name": {"": np.nan}})


def _by_identifiers(db: Db, hits: pd.DataFrame, chiral: bool) -> pd.DataFrame:
    """Each hit's `compound_id`, `analyte_id` and `matched_by`.

    The first kind of identifier that the library knows decides the compound. A later one may still tell its analyte, as
    the name "glucose 2" does beside a CAS number.
    """
    found = pd.DataFrame(index=hits.index, columns=["compound_id", "analyte_id"], dtype="Int64").assign(matched_by=None)
    if not has_analytes(db):
        return found
    for kind, columns in _MATCHED_BY.items():
        asked = hits[found["analyte_id"].isna() & hits[columns].notna().any(axis="columns")]
        if len(asked):
            answer = match_rows(db, asked[[*columns, "derivative", "peak_label", "ri"]], chiral=chiral)
            so_far = found["compound_id"][answer.index].fillna(answer["compound_id"])
            found.update(
                answer[answer["compound_id"].eq(so_far).fillna(False)].assign(matched_by=kind), overwrite=False
            )
    return found


def _nearest_peaks(hits: pd.DataFrame, matched: pd.DataFrame, expected: pd.DataFrame) -> pd.Series:
    """The `analyte_id` for hits such as "glucose", where the library has only "glucose 1" and "glucose 2"."""
    lacking = matched["compound_id"].notna() & matched["analyte_id"].isna() & hits["peak_label"].isna()
    derivatives = hits["derivative"][lacking].dropna().map(derivative_of).reindex(hits.index[lacking]).astype("str")
    asked = pd.DataFrame({"compound_id": matched["compound_id"], "derivative": derivatives, "ri": hits["ri"]})[lacking]
    pairs = asked.reset_index(names="row").merge(expected[["compound_id", "derivative", "analyte_id", "library_ri"]])
    pairs = pairs.assign(distance=(pairs["ri"] - pairs["library_ri"]).abs()).sort_values("distance", kind="stable")
    return pairs.drop_duplicates("row").set_index("row")["analyte_id"]


def _alkane_carbons(hits: pd.DataFrame) -> pd.Series:
    """The carbon numbers of the hits that are n-alkanes, going by InChI, or else CAS number, or else name."""
    inchi = "InChI=" + hits["inchi"].str.extract(r"(1S?/[^\s\"]+)")[0]
    cas = hits["cas"][inchi.isna()].dropna().map(_first_cas)
    inchi_of_cas = {record.cas: record.inchi for records in look_up(cas).values() for record in records}
    inchi = inchi.fillna(cas.map(inchi_of_cas).astype("str"))
    by_structure = inchi.dropna().map(_carbons_if_n_alkane).astype(float)
    by_name = hits["name"][inchi.isna()].dropna().map(alkane_carbons).astype(float)
    return pd.concat([by_structure, by_name]).dropna().astype(int)


def _first_cas(text: str) -> str:
    numbers, _ = parse_cas(text)
    return numbers[0] if numbers else ""


def _carbons_if_n_alkane(inchi: str) -> int | None:
    chain = _UNBRANCHED.fullmatch(inchi)
    if chain and int(chain["hydrogens"]) == 2 * int(chain["carbons"]) + 2:
        return int(chain["carbons"])
    return None


def _with_alkane(expected: pd.DataFrame, carbons: int, candidate: int) -> tuple[pd.DataFrame, int]:
    """Put an n-alkane at 100 times its carbons. One that is no candidate yet is added, with no analyte or sources."""
    if candidate == NO_CANDIDATE:
        row = {"name": alkane_name(carbons).lower(), "formula": f"C{carbons}H{2 * carbons + 2}", "n_sources": 0}
        row |= {"analyte_id": None, "library_ri": np.nan, "tolerance": _ALKANE_TOLERANCE, "exact_mass": np.nan}
        candidate = len(expected)
        expected = pd.concat([expected, pd.DataFrame([row]).astype({"analyte_id": "Int64"})], ignore_index=True)
    else:
        expected = expected.copy()
    expected.loc[candidate, ["library_ri", "disputed"]] = 100.0 * carbons, False
    expected.loc[candidate, "tolerance"] = max(expected["tolerance"].iloc[candidate], _ALKANE_TOLERANCE)
    return expected, candidate


def lies(run: str, shift: float) -> str:
    """Such as 'The run "oil" lies about 12 above the library'."""
    return f'The run "{run}" lies about {abs(shift):.0f} {"above" if shift > 0 else "below"} the library'


def likely_cause(shift: float, unit: float) -> str:
    """Suggest what has shifted a run grossly. `unit` is one alkane unit on the run's scale."""
    if abs(abs(shift / unit) - 100) <= _NEAR_A_CARBON:
        return "That is about one carbon: the ladder may be misnumbered."
    return "No sound run lies so far off: check the ladder, the phase and the scale."


def line_as_row(line: Alignment) -> Row:
    """The offset and slope that were taken out of a run, for a summary."""
    return {"at_ri": round(line.centre), "offset": round(line.offset, 2), "slope": round(line.slope, 4)}
