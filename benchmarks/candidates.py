"""How well `annotate` and `filter` do.

python benchmarks/candidates.py papers ../shared/data/essential-oils/values.csv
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


def papers(folder, values):
    """Five-fold by paper. A left-out paper's RIs are annotated without their names, against all the other papers."""
    table = pd.read_csv(values, dtype=str, keep_default_na=False)
    sources = np.random.default_rng(0).permutation(sorted(set(table["source"])))
    lists = {"annotate": {}, "annotate --align": {"align": True}, "annotate --top 5": {"top": 5}}
    lists |= {"annotate --top 1": {"top": 1}, "annotate --top 1 --align": {"top": 1, "align": True}}
    lists |= {"everything": {"window": GROSS}}
    found, peaks = {name: [] for name in lists}, 0
    for fold in range(FOLDS):
        left_out = table["source"].isin(sources[fold::FOLDS])
        table[~left_out].to_csv(folder / "rest.csv", index=False)
        table[left_out].to_csv(folder / "named.csv", index=False)
        library = Library(folder / f"{fold}.db")
        library.import_values(folder / "rest.csv")
        truth = library.check(folder / "named.csv").to_frame()
        truth = truth[truth["phase_family"] == library.search(1000, PHASE).summary["phase_family"]]
        truth = truth.reset_index(drop=True)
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
    print(f"{'list':26}{'recall':>8}{'length':>8}   the fixed window of equal recall, and its length")
    for name, rows in found.items():
        width = needed[rows["true"].sum() - 1]
        equal = f"± {width:4.1f} {(everything['distance'] <= width).sum() / peaks:6.1f}" if "fixed" not in name else ""
        print(f"{name:26}{rows['true'].sum() / peaks:8.1%}{len(rows) / peaks:8.1f}   {equal}")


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
    parser.add_argument("benchmark", choices=["papers", "hits"])
    parser.add_argument("values", nargs="?", default="../shared/data/essential-oils/values.csv", help="for papers")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.benchmark == "papers":
            papers(Path(scratch), arguments.values)
        else:
            hits(Path(scratch))
