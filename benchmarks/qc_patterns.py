"""How often `rilib qc` names the fault planted in a simulated instrument, and how often it is quiet without one.

python benchmarks/qc_patterns.py [SEEDS]
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from rilib.library import Library

DAYS = np.arange(24)  # a ladder and two runs on each, three days apart
CARBONS = np.arange(8, 17)
CONTROLS = {"alpha-pinene": 935.0, "limonene": 1029.0, "linalool": 1099.0, "camphor": 1145.0, "thymol": 1291.0}
SHAPES = {  # in SDs of the day-to-day scatter
    "stable": lambda random: 0.0 * DAYS,
    "trend": lambda random: -6 * DAYS / DAYS[-1],
    "step": lambda random: -4.0 * (random.integers(6, 19) <= DAYS),
    "cycle": lambda random: 3 * np.sin(2 * np.pi * DAYS / random.uniform(4, 12) + random.uniform(0, 2 * np.pi)),
}
TIME_SD = 0.004  # minutes


def simulate(folder, random, *, times=0.0, indices=None, dated=True, **columns):
    """Write ladders.csv and peaks.csv. `times` shifts each day's times, and `indices` a control's RI on each day."""
    shift = times + random.normal(0, TIME_SD, len(DAYS))
    ladders, peaks = [], []
    for day in DAYS:
        when = {"batch": f"day {day + 1}"}
        if dated:
            when["date"] = (pd.Timestamp("2025-01-06") + pd.Timedelta(days=3 * day)).date()
        true = 4 + 2.5 * (CARBONS - 8) + shift[day]
        for carbons, rt in zip(CARBONS, true + random.normal(0, 0.002, len(true)), strict=True):
            ladders.append({"run": f"ladder {day + 1}", **when, "carbon": carbons, "rt": round(rt, 3)})
        for replicate in "ab":
            for name, ri in CONTROLS.items():
                ri += (indices or {}).get(name, 0 * DAYS)[day] + random.normal(0, 0.2)
                rt = round(np.interp(ri, 100 * CARBONS, true), 3)
                peaks.append({"run": f"mix {day + 1}{replicate}", **when, "compound": name, "rt": rt, **columns})
    pd.DataFrame(ladders).to_csv(folder / "ladders.csv", index=False)
    pd.DataFrame(peaks).to_csv(folder / "peaks.csv", index=False)
    return folder / "peaks.csv", folder / "ladders.csv"


def verdict(planted, seed):
    random = np.random.default_rng(seed)
    with tempfile.TemporaryDirectory() as folder:
        peaks, ladders = simulate(Path(folder), random, times=TIME_SD * SHAPES[planted](random))
        library = Library(Path(folder) / "rilib.db")
        library.import_run(peaks, ladder=ladders, source="simulated", phase="DB-5", curate=False)
        warnings = [each.code for each in library.qc().findings if each.severity != "info"]
    return " + ".join(code for code in warnings if code != "stale_consensus") or "stable"


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 50
    for planted in SHAPES:
        found = Counter(verdict(planted, seed) for seed in range(seeds))
        right = found.pop(planted, 0)
        print(f"{planted:7}{right} of {seeds} right; the others: {dict(found)}")
