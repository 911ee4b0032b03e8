"""What structures cost, on simulated libraries: importing many, and checking the indices against them."""

import itertools
import shutil
import time
import tracemalloc
from contextlib import nullcontext
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import simulated
from measuring import PYTHON, RILIB, main, process, report

from rilib.chemistry.structures.descriptors import describe
from rilib.library import Library
from rilib.stats.structure_model import Structures, expectations
from rilib.store.consensus import clear_ranges
from rilib.store.db import Db

PLAIN_RDKIT = """import csv, sys
from rdkit import Chem
for row in csv.DictReader(open(sys.argv[1], encoding="utf-8")):
    Chem.MolToInchiKey(Chem.MolFromSmiles(row["smiles"]))"""
# Each part of a SMILES, and what it adds to the index.
_HEADS = {"C": 100, "O": 270, "O=C": 305, "CC(=O)": 395, "CC(=O)O": 410, "COC(=O)": 425, "Cl": 260, "CO": 230}
_HEADS |= {"c1ccccc1": 665, "C1CCCCC1": 635}
_BRANCHES = {"C": 160, "CC": 245, "O": 290, "Cl": 300, "OC": 260, "C=C": 235, "Br": 385, "F": 130}


def compounds(count: int) -> pd.DataFrame:
    """Chains with a head and a branch, whose index is the sum of their parts' and a scatter of 10."""
    tails = range(3, max(16, 4 + count // (len(_HEADS) * 10 * len(_BRANCHES))))
    every = list(itertools.product(_HEADS, range(1, 11), _BRANCHES, tails))
    random = np.random.default_rng(7)
    chosen = [every[number] for number in random.permutation(len(every))[:count]]
    rows = [
        (f"{head}{'C' * before}C({branch}){'C' * after}", _HEADS[head] + 100 * (before + after) + _BRANCHES[branch])
        for head, before, branch, after in chosen
    ]
    table = pd.DataFrame(rows, columns=["smiles", "ri"])
    names = [simulated.name(number) for number in range(count)]
    return table.assign(compound=names, ri=(table["ri"] + random.normal(0, 10, count)).round(1))


def importing() -> None:
    """By the clock, since rilib uses every core. The consensus is fitted, and each index checked, as by default."""
    compounds(30_000).assign(source="Lab A", phase="DB-5").to_csv("structures.csv", index=False)
    command = [RILIB, "import", "values", "structures.csv", "--db", "structures.db"]
    ours = process(*command, times=2, before=lambda: Path("structures.db").unlink(missing_ok=True))
    theirs = process(PYTHON, "-c", PLAIN_RDKIT, "structures.csv", times=2)
    report("import 30,000 structures / RDKit's parsing and InChIKeys", ours.seconds, theirs.seconds, 5)


def _no_ranges(db: Db, _conditions: object) -> None:
    clear_ranges(db)


def one_more_run(count: int = 2000, repeats: int = 5) -> None:
    """CPU time with the check and without it: the best of some imports of 50 peaks, five of them new structures."""
    table = compounds(count + 5)
    table[:count].assign(source="Lab A", phase="DB-5").to_csv("values.csv", index=False)
    Library("start.db").import_values("values.csv")
    peaks = table[table["ri"].between(810, 3900) | (table.index >= count)].tail(50)
    peaks = peaks.assign(rt=np.interp(peaks["ri"], 100 * simulated.CARBONS, simulated.MARKER_TIMES).round(3))
    peaks.drop(columns="ri").sort_values("rt").to_csv("run.csv", index=False)
    ladder = simulated.ladder(Path("ladder.csv"))

    def seconds(check: bool, number: int) -> float:
        library = Library(shutil.copy("start.db", f"{check}-{number}.db"))
        with nullcontext() if check else mock.patch("rilib.curation.curate.refit_ranges", _no_ranges):
            start = time.process_time()
            library.import_run("run.csv", ladder=ladder, source="Lab B", phase="DB-5")
            return time.process_time() - start

    times = [(seconds(True, number), seconds(False, number)) for number in range(repeats)]
    with_check, without = np.min(times, axis=0)
    report("one more run into 2,000 structures / without their check", with_check, without, 2)


def fitting(counts: tuple[int, ...] = (2500, 5000, 10_000)) -> None:
    table = compounds(max(counts))
    start = time.process_time()
    structures = Structures.of([each for each in map(describe, table["smiles"]) if each])
    print(f"describing, once: {1000 * (time.process_time() - start) / len(table):.2f} ms a structure")
    y = table["ri"].to_numpy() - structures.alkane_ri
    for count in counts:
        tracemalloc.start()
        start = time.process_time()
        expectations(structures[np.arange(count)], y[:count], np.ones(count, int))
        seconds, megabytes = time.process_time() - start, tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"fitting {count:,} structures: {seconds:.2f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    main(importing, one_more_run, fitting)
