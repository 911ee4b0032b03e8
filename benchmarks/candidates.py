"""How well `annotate` and `filter` do.

python benchmarks/candidates.py papers ../shared/data/essential-oils/values.csv
python benchmarks/candidates.py shifts ../shared/data/essential-oils/values.csv
python benchmarks/candidates.py classes ../shared/data/essential-oils/values.csv
python benchmarks/candidates.py hits
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from rilib.library import Library
from rilib.model.errors import InputError
from rilib.stats.constants import GROSS

PHASE, FOLDS = "DB-5", 5
OVENS = {  # retention time in minutes, from the RI
    "straight": lambda ri: (ri - 700) / 35,
    "curved": lambda ri: 2 + (ri - 700) / 25 - ((ri - 700) / 330) ** 2,
    "initial hold": lambda ri: 3 + 6 * np.logaddexp(0, (ri - 900) / 150),
}


def left_out_papers(folder, values):
    """Five-fold by paper: the library of the other papers, and what `check` says of the left-out values on PHASE."""
    table = pd.read_csv(values, dtype=str, keep_default_na=False)
    sources = np.random.default_rng(0).permutation(sorted(set(table["source"])))
    for fold in range(FOLDS):
        left_out = table["source"].isin(sources[fold::FOLDS])
        table[~left_out].to_csv(folder / "rest.csv", index=False)
        table[left_out].to_csv(folder / "named.csv", index=False)
        library = Library(folder / f"{fold}.db")
        library.import_values(folder / "rest.csv")
        truth = library.check(folder / "named.csv").to_frame()
        truth = truth[truth["phase_family"] == library.search(1000, PHASE).summary["phase_family"]]
        yield library, truth.reset_index(drop=True)


def papers(folder, values):
    """A left-out paper's RIs are annotated without their names, against all the other papers."""
    lists = {"annotate": {}, "annotate --align": {"align": True}, "annotate --top 5": {"top": 5}}
    lists |= {"annotate --top 1": {"top": 1}, "annotate --top 1 --no-align": {"top": 1, "align": False}}
    lists |= {"annotate --top 1 --align": {"top": 1, "align": True}, "everything": {"window": GROSS, "align": False}}
    found, peaks = {name: [] for name in lists}, 0
    for library, truth in left_out_papers(folder, values):
        truth[["source", "ri"]].rename(columns={"source": "run"}).to_csv(folder / "peaks.csv", index=False)
        truth = truth[truth["delta"].abs() <= GROSS]
        peaks += len(truth)
        for name, options in lists.items():
            rows = library.annotate(folder / "peaks.csv", PHASE, **options).to_frame().dropna(subset="rank")
            true = (rows["line"] - 2).map(truth["analyte_id"])
            found[name].append(
                pd.DataFrame({"distance": rows["delta"].abs(), "true": rows["analyte_id"] == true})[true.notna()]
            )
    found = {name: pd.concat(parts) for name, parts in found.items()}
    everything = found.pop("everything")
    needed = np.sort(everything["distance"][everything["true"]])
    found |= {f"fixed ± {width}": everything[everything["distance"] <= width] for width in (10, 20)}
    print(f"{peaks:,} peaks of left-out papers, whose compound the library has within {GROSS:g} units")
    print(f"{'list':28}{'recall':>8}{'length':>8}   the fixed window of equal recall, and its length")
    for name, rows in found.items():
        width = needed[rows["true"].sum() - 1]
        equal = f"± {width:4.1f} {(everything['distance'] <= width).sum() / peaks:6.1f}" if "fixed" not in name else ""
        print(f"{name:28}{rows['true'].sum() / peaks:8.1%}{len(rows) / peaks:8.1f}   {equal}")


def shifts(folder, values):
    """How many runs `annotate` aligns unasked: left-out papers with their own offset taken out, and simulated runs."""
    random, counts = np.random.default_rng(0), {}
    for library, truth in left_out_papers(folder, values):
        runs = truth.rename(columns={"source": "run", "run": "file"})[["run", "name", "ri", "delta"]]
        offset = runs.groupby("run")["delta"].transform("median")
        tally(counts, "papers", "as published, named", library, runs, folder)
        tally(counts, "papers", "as published, bare RIs", library, runs.drop(columns="name"), folder)
        runs = runs.assign(ri=runs["ri"] - offset).dropna(subset="ri")
        for case, table in variants(runs, runs["name"][runs["delta"].notna()], random):
            tally(counts, "papers", case, library, table, folder)
    library, true = simulated_library(folder, random)
    for size in (6, 10, 30):
        runs = pd.concat(
            {f"run {n}": true.sample(size, random_state=random) for n in range(200)}, names=["run", "name"]
        )
        runs = (runs + random.normal(0, 3, len(runs))).rename("ri").reset_index()
        for case, table in variants(runs, true.index, random):
            tally(counts, f"simulated, {size} peaks", case, library, table, folder)
    table = pd.Series({key: f"{moved}/{runs}" for key, (moved, runs) in counts.items()})
    print("Runs that were aligned, of all", table.unstack(sort=False).fillna("").T.to_string(), sep="\n")


def variants(runs, names, random):
    """Of runs that are not shifted. A chance name is that of any compound within 150 units, as an isomer's would be."""
    runs, known = runs[["run", "name", "ri"]], runs[runs["name"].isin(names)].sort_values("ri")
    place = np.searchsorted(known["ri"], runs["ri"] + random.uniform(-150, 150, len(runs))).clip(0, len(known) - 1)
    by_chance = known["name"].to_numpy()[place]
    yield "not shifted, named", runs
    yield "not shifted, bare RIs", runs.drop(columns="name")
    yield "not shifted, a third named by chance", runs.assign(name=runs["name"].mask(runs.index % 3 == 0, by_chance))
    yield "not shifted, all named by chance", runs.assign(name=by_chance)
    yield "random RIs", runs[["run"]].assign(ri=random.uniform(900, 1700, len(runs)))
    shifted = runs.assign(ri=runs["ri"] + 15)
    yield "+15, four peaks", shifted.groupby("run").head(4)
    yield "+15, named", shifted
    yield "+15, a third named by chance", shifted.assign(name=runs["name"].mask(runs.index % 3 == 0, by_chance))
    yield "+15, bare RIs", shifted.drop(columns="name")


def tally(counts, data, case, library, runs, folder):
    runs.drop(columns="delta", errors="ignore").round(1).to_csv(folder / "runs.csv", index=False)
    aligned = library.annotate(folder / "runs.csv", PHASE, top=1, confirm="large_shift").summary["alignments"]
    counts[data, case] = counts.get((data, case), 0) + np.array([len(aligned), runs["run"].nunique()])


def classes(folder, values):
    """How far a column lies from the others of its class, by the medians of three papers or more on each side."""
    library = Library(folder / "all.db")
    library.import_values(values)
    library.export(folder / "all.csv", level="measurements")
    table = pd.read_csv(folder / "all.csv")

    def medians(rows):
        by_analyte = rows.groupby(["analyte_id", "source"])["ri"].median().groupby("analyte_id")
        return by_analyte.median()[by_analyte.size() >= 3]

    on = dict(list(table.groupby("phase_family")))
    differences = {
        f"one brand of {family} and the others": pd.concat(
            medians(rows) - medians(on[family].drop(rows.index)) for _, rows in on[family].groupby("phase")
        )
        for family in ("5% phenyl", "wax")
    }
    differences["5% phenyl and dimethyl"] = medians(on["5% phenyl"]) - medians(on["dimethyl"])
    for name, difference in differences.items():
        sound = difference[difference.abs() <= GROSS].abs()
        print(f"{name:40}{len(sound):5} pairs, 95% within {sound.quantile(0.95):.1f}")


def simulated_library(folder, random, compounds=300):
    """Five sources with an SD of 3. Returns the library and each compound's true RI."""
    true = pd.Series(random.uniform(800, 2200, compounds), index=[f"Simulant {n:03d}x" for n in range(compounds)])
    values = [(source, name, PHASE, ri + random.normal(0, 3)) for source in "ABCDE" for name, ri in true.items()]
    pd.DataFrame(values, columns=["source", "compound", "phase", "ri"]).round(1).to_csv(folder / "v.csv", index=False)
    library = Library(folder / "simulated.db")
    library.import_values(folder / "v.csv")
    return library, true


def simulated_hits(path, random, true, oven, count, wrong):
    """A GNPS table of one hit a peak; returns which are right. A wrong one is any other compound, scored as well."""
    eluting = true.sample(count, random_state=random)
    right = random.permutation(count) >= round(wrong * count)
    names = [
        name if ok else random.choice(true.index.drop(name)) for name, ok in zip(eluting.index, right, strict=True)
    ]
    columns = {"#Scan#": range(1, count + 1), "Compound_Name": names, "MQScore": random.uniform(0.8, 0.99, count)}
    seconds = 60 * oven(eluting.to_numpy() + random.normal(0, 3, count))
    pd.DataFrame(columns | {"RT_Query": seconds}).round(3).to_csv(path, sep="\t", index=False)
    return right


def hits(folder, lists=20):
    """`filter` without a ladder. A refused list keeps nothing."""
    random = np.random.default_rng(0)
    library, true = simulated_library(folder, random)
    print(f"{'oven':14}{'hits':>5}{'wrong':>7}{'refused':>9}{'right kept':>12}{'worst list':>12}{'wrong kept':>12}")
    cases = [(oven, count, 0.4) for oven in OVENS for count in (100, 30)] + [("curved", 100, 0.6), ("curved", 100, 1)]
    for oven, count, wrong in cases:
        right, kept, refused = [], [], 0
        for _ in range(lists):
            right.append(simulated_hits(folder / "hits.tsv", random, true, OVENS[oven], count, wrong))
            try:
                kept.append([row["verdict"] == "kept" for row in library.filter(folder / "hits.tsv", PHASE).rows])
            except InputError:
                kept.append([False] * count)
                refused += 1
        right, kept = np.array(right), np.array(kept)
        shares = (right & kept).sum(axis=1) / np.maximum(right.sum(axis=1), 1)
        figures = f"{shares.mean():12.1%}{shares.min():12.1%}{kept[~right].mean():12.1%}"
        print(f"{oven:14}{count:5}{wrong:7.0%}{f'{refused}/{lists}':>9}{figures}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    on_papers = {each.__name__: each for each in (papers, shifts, classes)}
    parser.add_argument("benchmark", choices=[*on_papers, "hits"])
    parser.add_argument("values", nargs="?", default="../shared/data/essential-oils/values.csv", help="not for hits")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.benchmark == "hits":
            hits(Path(scratch))
        else:
            on_papers[arguments.benchmark](Path(scratch), arguments.values)
