"""Writes two SIMULATED raw runs, as ANDI netCDF, for tables that simulate.py has written. Seeded, as that is.

The standards' spectra are made up: only their molecular ions are those of the real compounds.
"""

import csv
import math
import random
import sys
from pathlib import Path

from rdkit import Chem
from rdkit.Chem.Descriptors import ExactMolWt
from scipy.io import netcdf_file

HERE = Path(__file__).parent
RUN = "mix 1.1"  # of Lab B's runs on 5% phenyl
SCAN_S, PEAK_SD_S, THRESHOLD = 0.5, 0.6, 100
BLEED = {207: 400, 281: 150}


def alkane(carbons: int) -> dict[int, float]:
    """The ions CnH2n+1 fall off from m/z 57, each with a smaller CnH2n-1 and CnH2n."""
    spectrum = {14 * carbons + 2: 0.6 / carbons}
    for n in range(3, carbons - 1):
        size = 0.6 ** abs(n - 4)
        spectrum |= {14 * n + 1: size, 14 * n: 0.15 * size, 14 * n - 1: 0.25 * size}
    return spectrum


def made_up(smiles: str, rng: random.Random) -> dict[int, float]:
    mass = round(ExactMolWt(Chem.MolFromSmiles(smiles)))
    return {mz: rng.random() ** 3 for mz in rng.sample(range(41, mass - 14), 20)} | {mass: 0.1}


def save(path: Path, peaks: dict[float, dict[int, float]], stamp: str, rng: random.Random) -> None:
    """`peaks` has a spectrum for each time, in minutes."""
    first, last = 60 * min(peaks) - 30, 60 * max(peaks) + 30
    seconds = [round(first) + SCAN_S * scan for scan in range(int((last - first) / SCAN_S))]
    counts, masses, intensities = [], [], []
    for second in seconds:
        ions = dict(BLEED)
        for minutes, spectrum in peaks.items():
            if abs(z := (second - 60 * minutes) / PEAK_SD_S) < 5:
                ions |= {mz: ions.get(mz, 0) + 2e5 * size * math.exp(-z * z / 2) for mz, size in spectrum.items()}
        noisy = {mz: round(rng.gauss(size, math.sqrt(size))) for mz, size in sorted(ions.items())}
        seen = {mz: size for mz, size in noisy.items() if size >= THRESHOLD}
        counts.append(len(seen))
        masses += seen
        intensities += seen.values()
    with netcdf_file(path, "w") as cdf:
        cdf.experiment_title = "Simulated for rilib's example; not a measurement"
        cdf.experiment_date_time_stamp = stamp
        cdf.createDimension("scan_number", len(counts))
        cdf.createDimension("point_number", len(masses))
        cdf.createVariable("scan_acquisition_time", "f", ["scan_number"])[:] = seconds
        cdf.createVariable("point_count", "i", ["scan_number"])[:] = counts
        cdf.createVariable("mass_values", "h", ["point_number"])[:] = masses
        cdf.createVariable("intensity_values", "i", ["point_number"])[:] = intensities


def rows(path: Path) -> list[dict]:
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def main(folder: Path) -> None:
    rng = random.Random(2026)
    spectra = {row["compound"]: made_up(row["smiles"], rng) for row in rows(HERE / "compounds.csv")}
    markers = {float(row["rt_min"]): alkane(int(row["carbon"])) for row in rows(folder / "sample" / "ladder.csv")}
    save(folder / "sample" / "ladder.cdf", markers, "20260406083000+0000", rng)
    standards = [row for row in rows(folder / "lab-b" / "5ms-standards.csv") if row["run"] == RUN]
    peaks = {float(row["rt_min"]): spectra[row["compound"]] for row in standards}
    save(folder / "lab-b" / f"{RUN}.cdf", peaks, standards[0]["date"].replace("-", "") + "100000+0000", rng)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else HERE / "simulated")
