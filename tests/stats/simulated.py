"""Simulated studies whose true values are known."""

import numpy as np
import pandas as pd

from rilib.stats.model import Sources


def study(seed=0, *, sources=8, analytes=60, offset=3.0, sd=1.0, share=1.0, batches=1, replicates=1):
    """A row per value: `analyte`, `source`, `batch`, `run`, `ri`, and the `true` index. Offsets sum to zero."""
    random = np.random.default_rng(seed)
    true = np.linspace(900, 1900, analytes) + random.uniform(-3, 3, analytes)
    offsets = random.normal(0, offset, sources)
    index = pd.MultiIndex.from_product(
        [range(sources), range(batches), range(replicates), range(analytes)],
        names=["source", "batch", "run", "analyte"],
    )
    values = index.to_frame(index=False)
    values = values[(random.random((sources, analytes)) < share)[values["source"], values["analyte"]]]
    values = values.assign(true=true[values["analyte"]], run=values["batch"] * replicates + values["run"] + 1)
    error = (offsets - offsets.mean())[values["source"]] + random.normal(0, sd, len(values))
    return values.assign(ri=(values["true"] + error).round(2)).reset_index(drop=True)


def one_compound(*ris, sources=None):
    """Each value from a source of its own, unless `sources` says otherwise."""
    return pd.DataFrame({"analyte": 0, "source": sources or range(len(ris)), "batch": 0, "ri": np.array(ris, float)})


def labs(values, lab=None, **kinds):
    """The sources: all of kind lab, but for such as reference=[0]."""
    special = {source: kind for kind, sources in kinds.items() for source in sources}
    return Sources({source: special.get(source, "lab") for source in sorted(values["source"].unique().tolist())}, lab)


def name_of(analyte):
    return "simulone " + "".join("bcdfghjkmp"[int(digit)] + "a" for digit in f"{analyte:03}")


def as_table(values, phase="DB-5"):
    """As CSV, for `import values`. Batches and runs are named only where there are several."""
    table = values.assign(compound=values["analyte"].map(name_of), source="Lab " + values["source"].astype(str))
    named = {
        name: f"{name[0]}" + table[name].astype(str)
        for name in ("batch", "run")
        if table.get(name, table["ri"] * 0).nunique() > 1
    }
    return table[["source", "compound", "ri"]].assign(phase=phase, **named).to_csv(index=False)
