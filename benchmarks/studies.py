"""The speed and memory of `tabulate` on simulated studies, by CPU time."""

import sys
from pathlib import Path

from measuring import RILIB, main, process, report, report_memory

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.studies_of_peaks import simulated_study

COMPOUNDS = 355  # with the stray peaks, this gives about 300 peaks a run


def write_study(runs):
    """A ladder, a library of a third of the compounds, and peak tables in which half of the compounds have hits."""
    ladder = "".join(f"{carbons},{2 * carbons - 12}\n" for carbons in range(7, 42))
    Path("ladder.csv").write_text("carbon,rt\n" + ladder, encoding="utf-8")
    peaks = simulated_study(runs, COMPOUNDS, seed=0)
    peaks["name"] = peaks["compound"].map("frobnol {:.0f}x".format, na_action="ignore")
    known = peaks[peaks["compound"] % 3 == 0].groupby("name")["ri"].median()
    known.to_csv("values.csv")
    peaks = peaks.assign(rt=(peaks["ri"] / 50 - 12).round(4), name=peaks["name"].where(peaks["compound"] % 2 == 0))
    peaks["match"] = peaks["name"].map(lambda _: 900, na_action="ignore")
    for run, own in peaks.groupby("run"):
        own[["rt", "area", "name", "match"]].to_csv(f"{run}.csv", index=False)
    print(f"{runs:,} runs of {len(peaks) / runs:.0f} peaks")
    return [f"run {number + 1}.csv" for number in range(runs)]


def tabulate():
    files = write_study(1000)
    process(RILIB, "import", "values", "values.csv", "--source", "Simulated", "--phase", "DB-5")
    options = ["--ladder", "ladder.csv", "-o"]
    for output in ("out.xlsx", "out.csv"):
        calc = process(RILIB, "calc", *files[:100], *options, output)
        few = process(RILIB, "tabulate", *files[:100], "--phase", "DB-5", *options, output)
        report(f"tabulate 100 runs to {output} / calc", few.cpu_seconds, calc.cpu_seconds, 3)
    many = process(RILIB, "tabulate", *files, "--phase", "DB-5", *options, "out.csv")
    report("tabulate 1,000 runs / 100", many.cpu_seconds, few.cpu_seconds, 12)
    report_memory("tabulate 1,000 runs", many.gigabytes, 1)


if __name__ == "__main__":
    main(tabulate)
