"""rilib gives the numbers that the equations and the worked example in docs/equations.md give."""

import re
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from rilib.stats import constants
from rilib.stats.model import fit
from rilib.stats.shifts import shifted_groups, shifted_stretches
from rilib.stats.summary import Policy, summarise
from tests.stats import equations
from tests.stats.simulated import labs, one_compound, study


def untidy_study(seed, offset):
    """Simulated: blunders, gaps, whole numbers, a copy, a source that shares too little, and analytes of one or two."""
    random = np.random.default_rng(seed)
    values = study(seed, sources=7, analytes=24, offset=offset, sd=1.5, batches=3, replicates=3)
    values = values[(values["source"] <= values["analyte"]) & ((values["source"] < 6) | (values["analyte"] < 8))]
    blunder = values.eval("analyte > 5 and analyte % 7 == source") * np.resize([35, -90], 24)[values["analyte"]]
    stray = values.eval("run == 2") * random.choice([0, 12], len(values), p=[0.8, 0.2])
    values = values.assign(ri=(values["ri"] + blunder + stray).round(2))
    values["ri"] = values["ri"].where(values["source"] != 3, values["ri"].round())
    return pd.concat([values, values[(values["source"] == 2) & (values["analyte"] > 8)].assign(source=7)])


@pytest.mark.parametrize(("seed", "offset"), [(0, 1), (1, 3), (2, 6)])
def test_the_consensus_and_both_tolerances(seed, offset):
    values = untidy_study(seed, offset)
    result = fit(values, labs(values, reference=[0]))
    analytes = result.analytes.set_index("analyte")

    replicates, x = {}, {}
    for row in values.itertuples():
        replicates.setdefault(row.source, {}).setdefault(row.analyte, {}).setdefault(row.batch, []).append(row.ri)
    for i, own in replicates.items():
        for analyte, batches in own.items():
            batch_values = [median(equations.winners(each)) for each in batches.values()]
            x.setdefault(analyte, {})[i] = median(equations.winners(batch_values))
    x = equations.without_copies(x, list(replicates))
    assert result.model.copying == [(2, 7)]
    assert analytes["n_sources"].to_dict() == {analyte: len(own) for analyte, own in x.items()}

    groups, mu, b, s = equations.fitted(x, {i: 0.4 if i == 0 else 1 for i in replicates})
    assert {i: own[:2] for i, own in result.model.effects.items()} == {i: approx((b[i], s[i])) for i in b}
    assert analytes["ri"].to_dict() == approx(mu, abs=1e-6)

    own_h = {(a, i): h for i, own in replicates.items() for a, h in equations.method_windows(own).items()}
    assert result.method_values.set_index(["analyte", "source"])["tolerance"].to_dict() == approx(own_h)

    variance = {i: s[i] ** 2 + b[i] ** 2 for i in b}
    E, K = equations.window(x, variance)
    for a, group in groups.items():
        h = equations.half_width(E, K, [abs(each - mu[a]) for each in x[a].values()], [variance[i] for i in group])
        least = own_h[a, *group] if len(group) == 1 else 1
        assert analytes["tolerance"][a] == approx(min(max(h, least), 50))


@pytest.mark.parametrize(
    ("z", "is_whole", "stretch"),
    [
        ([2, 2, 2], True, []),
        ([2, 2, 0.8, 0.8], False, []),  # not over half are beyond
        ([2, 2, 2, 0.8, 0], True, []),
        ([0, 0, 2, 2, 0.8, 2, 2, 0], False, [2, 3, 4, 5, 6]),
        ([2, 2, 2, 0, 2, 2, 2, 0, 0], False, [0, 1, 2, 4, 5, 6]),
        ([2, 2, 0, 2, 2, 0, 2, 2, 0], False, []),
        ([0] * 96 + [2] * 4, False, []),  # among 100, it takes ln 100
    ],
)
def test_shifts(z, is_whole, stretch):
    rows = pd.DataFrame({"group": 0, "analyte": range(len(z)), "z": np.array(z, float)})
    assert bool(list(shifted_groups(rows))) == is_whole
    assert [row for found in shifted_stretches(rows) for row in found] == stretch


def test_replicates_share_their_compound_s_score_in_a_stretch():
    def stretches(compounds):
        rows = pd.DataFrame({"group": 0, "analyte": np.repeat(range(compounds), 11), "z": 2.0})
        return [len(each) for each in shifted_stretches(rows)]

    assert (stretches(3), stretches(4)) == ([], [44])


def test_the_worked_example():
    values = one_compound(1029, 1030, 1034, 1032, 1038, 1090, sources=[0, 0, 0, 1, 2, 3])
    row = summarise(fit(values, labs(values)), Policy()).iloc[0]
    assert row[["ri", "tolerance", "uncertainty"]].tolist() == approx([1033.04, 12.53, 2.57], abs=0.005)
    assert row["grade"] == "B"

    group, b, s = {0: 1030, 1: 1032, 2: 1038}, [0] * 3, [5] * 3
    assert [equations.weight(x - 1032, 5) for x in group.values()] == approx([1.266, 1.333, 0.901], abs=5e-4)
    assert equations.next_mean(group, 1032, b, s) == approx(1032.82, abs=0.005)


def test_there_are_at_most_15_chosen_constants_and_the_docs_list_each():
    chosen = Path(constants.__file__).read_text(encoding="utf-8").partition("# Not chosen")[0]
    page = (Path(__file__).parents[2] / "docs" / "equations.md").read_text(encoding="utf-8")
    listed = {name: float(value) for name, value in re.findall(r"^\| `([A-Z_]+)` \| (\S+) \|", page, re.M)}
    assert listed == {name: getattr(constants, name) for name in re.findall(r"^([A-Z_]+) =", chosen, re.M)}
    assert len(listed) <= 15
