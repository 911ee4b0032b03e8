"""Writes the SIMULATED runs of this example. Seeded: running it again gives the same files.

Each compound gets the RI in compounds.csv, plus a lab's offset, a day's shift and a run's noise. Its time follows from
that day's ladder. README.md lists the faults that are planted.
"""

import csv
import datetime as dt
import random
import sys
from itertools import pairwise
from pathlib import Path

HERE = Path(__file__).parent
COLUMNS = {"5ms": ("ri_5_phenyl", range(8, 17), 2.0), "wax": ("ri_wax", range(9, 25), 5.0)}  # and SD between labs
LABS = {"a": (4.0, 12), "b": (3.0, 3), "c": (5.0, 3)}  # oven ramp in °C/min, and weeks of 5%-phenyl runs
FIRST_DAY = dt.date(2026, 1, 12)
OIL = {"α-pinene": 2.1, "camphene": 0.9, "myrcene": 3.2, "limonene": 4.0, "1,8-cineole": 9.5, "linalool": 34.0}
OIL |= {"camphor": 6.1, "terpinen-4-ol": 2.7, "linalyl acetate": 29.0, "geranyl acetate": 1.2, "β-caryophyllene": 3.3}

# The study: by group, what differs from OIL. A number is the RI of a compound that no library has.
GROUPS = {"coast": {1338: 0.6, 1520: 0.8}, "hills": {"camphor": 0.5, "1,8-cineole": 1.1, "myrcene": 0.03, 1520: 1.9}}
IN_THE_SOLVENT = {1072: 0.5}


def ladder_of(carbons: range, ramp: float, rng: random.Random) -> dict[int, float]:
    """A slow start while the oven is cool, then steps that narrow slowly."""
    times, time, stretch = {}, 18 / ramp, rng.gauss(1, 0.0004)
    for step, carbon in enumerate(carbons):
        times[carbon] = round(time * stretch + rng.gauss(0, 0.001), 3)
        time += 15.5 * 0.965**step * (1 - 0.35 * 0.4**step) / ramp
    return times


def time_of(ri: float, ladder: dict[int, float]) -> float:
    for (carbon, start), (_, end) in pairwise(ladder.items()):
        if ri < 100 * (carbon + 1):
            return round(start + (end - start) * (ri / 100 - carbon), 3)
    raise ValueError(f"{ri} is past the ladder")


def save(path: Path, rows: list[dict]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def campaign(folder: Path, lab: str, column: str, compounds: list[dict], rng: random.Random) -> None:
    key, carbons, between_labs = COLUMNS[column]
    ramp, weeks = LABS[lab]
    offset = rng.gauss(0, between_labs)
    own = {each["compound"]: float(each[key]) + offset + rng.gauss(0, between_labs / 2) for each in compounds}
    if (lab, column) == ("c", "5ms"):
        own["nerol"] = own["neryl acetate"]  # the wrong vial
    markers, peaks = [], []
    for week in range(weeks if column == "5ms" else 3):
        day, shift, ladder = FIRST_DAY + dt.timedelta(weeks=week), rng.gauss(0, 0.25), ladder_of(carbons, ramp, rng)
        misnumbered = (lab, column, week) == ("b", "wax", 2)
        markers += [{"date": day, "carbon": carbon - misnumbered, "rt_min": time} for carbon, time in ladder.items()]
        for replicate in (1, 2):
            rows = []
            for each in compounds:
                name, where = each["compound"], (lab, column, week, replicate)
                ri = own[name] + shift + rng.gauss(0, 0.3) + 14 * ((*where, name) == ("b", "5ms", 1, 2, "linalool"))
                tailing = 2.6 if (*where, name) == ("a", "wax", 1, 1, "eugenol") else round(rng.gauss(1.08, 0.04), 2)
                rows.append(
                    {
                        "run": f"mix {week + 1}.{replicate}",
                        "date": day,
                        **named(each, lab),
                        "rt_min": time_of(ri, ladder),
                        "tailing": tailing,
                    }
                )
            peaks += sorted(rows, key=lambda row: row["rt_min"])
    save(folder / f"lab-{lab}" / f"{column}-ladders.csv", markers)
    save(folder / f"lab-{lab}" / f"{column}-standards.csv", peaks)
    if (lab, column) == ("a", "5ms"):
        sample(folder, own, ladder_of(carbons, ramp, rng), rng)
        study(folder / "study", own, random.Random(23))


def named(compound: dict, lab: str) -> dict:
    """Lab A gives structures, Lab B CAS numbers, and Lab C only names, spelled its own way."""
    name = compound["compound"]
    if lab == "a":
        return {"compound": name, "cas": compound["cas"], "smiles": compound["smiles"]}
    if lab == "b":
        return {"compound": name, "cas": compound["cas"]}
    name = {"1,8-cineole": "Eucalyptol", "linalyl acetate": "Linalyl actate"}.get(name, name)
    return {"compound": name.replace("α", "alpha").replace("β", "beta").replace("γ", "gamma")}


def sample(folder: Path, own: dict[str, float], ladder: dict[int, float], rng: random.Random) -> None:
    """What an analyst at Lab A brings: an oil's unnamed peaks with that day's ladder, and a few more standards."""
    times = {name: time_of(own[name] + rng.gauss(0, 0.4), ladder) for name in OIL}
    peaks = [{"rt_min": times[name], "area": area} for name, area in OIL.items()] + [
        {"rt_min": time_of(1520, ladder), "area": 0.8}
    ]
    save(folder / "sample" / "oil.csv", [{"peak": number} | peak for number, peak in enumerate(peaks, 1)])
    save(folder / "sample" / "ladder.csv", [{"carbon": carbon, "rt_min": time} for carbon, time in ladder.items()])
    save(folder / "sample" / "standards.csv", [{"compound": name, "rt_min": time} for name, time in times.items()])


def study(folder: Path, own: dict[str, float], rng: random.Random) -> None:
    """Six oils from two places and a blank, run at Lab A on two days, with the analyst's word on two rows."""
    days = {day: ladder_of(COLUMNS["5ms"][1], ramp, rng) for day, ramp in (("monday", 4.0), ("friday", 4.03))}
    for day, ladder in days.items():
        save(folder / f"alkanes-{day}.csv", [{"carbon": carbon, "rt_min": time} for carbon, time in ladder.items()])
    runs = [(f"{group}-{number}", group, OIL | GROUPS[group]) for group in GROUPS for number in (1, 2, 3)]
    sheet, edits = [], []
    for name, group, amounts in [*runs, ("blank", "", {})]:
        day, drift = "friday" if group == "hills" else "monday", rng.gauss(0, 0.4)
        peaks = {
            compound: {
                "rt_min": time_of(own.get(compound, compound) + drift + rng.gauss(0, 0.25), days[day]),
                "area": round(amount * 10_000 * rng.lognormvariate(0, 0.12)),
            }
            for compound, amount in (amounts | IN_THE_SOLVENT).items()
        }
        save(folder / f"{name}.csv", sorted(peaks.values(), key=lambda peak: peak["rt_min"]))
        sheet.append(
            {"file": f"{name}.csv", "ladder": f"alkanes-{day}.csv", "group": group, "blank": "no" if group else "yes"}
        )
        for compound in ("linalool", "linalyl acetate") if name == "coast-1" else ():
            peak = f"{name} @ {peaks[compound]['rt_min']} min"
            edits.append(
                {"action": "name", "peak": peak, "to": "", "name": compound, "note": "co-injected (simulated)"}
            )
    save(folder / "samples.csv", sheet)
    save(folder / "edits.csv", edits)


def main(folder: Path) -> None:
    with (HERE / "compounds.csv").open(encoding="utf-8") as file:
        compounds = list(csv.DictReader(file))
    rng = random.Random(2026)
    for lab in LABS:
        for column in COLUMNS:
            campaign(folder, lab, column, compounds, rng)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else HERE / "simulated")
