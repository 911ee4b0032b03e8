"""rilib gives the numbers that the equations and the worked example in docs/consensus.md give."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from rilib.stats.model import fit
from rilib.stats.shifts import shifted_groups, shifted_stretches
from rilib.stats.summary import Policy, summarise
from tests.stats import equations
from tests.stats.simulated import labs, one_compound, study


def untidy_study(seed, offset):
    """Simulated: blunders, gaps, a sloping source, a copy, one that shares too little, and analytes of one or two."""
    random = np.random.default_rng(seed)
    values = study(seed, sources=7, analytes=24, share=0.7, offset=offset, sd=1.5, batches=3, replicates=3)
    values = values[(random.random(len(values)) < 0.8) & (values["source"] <= values["analyte"])]
    values = values[(values["source"] < 6) | (values["analyte"] < 9)]
    error = random.choice([0, 4, -30, 90], (7, 24), p=[0.8, 0.1, 0.05, 0.05])[values["source"], values["analyte"]]
    error = error + random.choice([0, 15, 70], len(values), p=[0.94, 0.03, 0.03])
    error = error + (values["source"] == 1) * 0.02 * (values["true"] - 1000)
    values = values.assign(ri=(values["ri"] + error).round(2))
    values["ri"] = values["ri"].where(values["source"] != 3, values["ri"].round())
    return pd.concat([values, values[(values["source"] == 2) & (values["analyte"] > 8)].assign(source=7)])


class Both:
    """One study, fitted by rilib and by the equations."""

    def __init__(self, values):
        kinds = labs(values, reference=[0], literature=[4])
        self.fit, self.replicates = fit(values, kinds), {}
        for row in values.itertuples():
            self.replicates.setdefault((row.analyte, row.source), {}).setdefault(row.batch, []).append(row.ri)
        self.batch_values, self.x = equations.collapse(self.replicates)
        order = sorted(kinds, key=lambda i: (equations.KIND[kinds[i]], -len(equations.of_source(self.x, i))))
        self.k = {i: equations.KIND[kinds[i]] for i in order}
        self.independent = equations.without_copies(self.x, order)
        self.sources = equations.learn(self.independent, self.k)
        self.analytes = equations.consensus(self.independent, self.sources)

    def per_analyte(self, column):
        return self.fit.analytes.set_index("analyte")[column].to_dict()

    def per_source_value(self, column):
        return self.fit.source_values.set_index(["analyte", "source"])[column].to_dict()

    def own_tolerances(self):
        return {
            (analyte, i): h
            for i in self.k
            for analyte, h in equations.method_tolerances(i, self.replicates, self.batch_values, self.x).items()
        }


@pytest.fixture(
    scope="module", params=[(0, 2), (1, 7), (2, 30)], ids=["close sources", "far sources", "faulty sources"]
)
def both(request):
    return Both(untidy_study(*request.param))


def close_to(expected):
    return approx(expected, abs=1e-6)


def test_source_values_and_copies(both):
    x = {(analyte, i): ri for analyte, values in both.x.items() for i, ri in values.items()}
    assert both.per_source_value("ri") == close_to(x)
    assert both.per_analyte("n_sources") == {analyte: len(values) for analyte, values in both.independent.items()}
    assert both.fit.model.copying == [(2, 7)]


def test_each_source_s_effects(both):
    effects = both.fit.model.effects
    assert effects.sources.tolist() == list(both.sources)
    for row, source in enumerate(both.sources.values()):
        assert effects.offset[row] == close_to(source.b)
        assert effects.offset_variance[row] == close_to(source.v)
        assert (effects.scatter[row], effects.blunders[row]) == close_to((source.s, source.p))


def test_the_consensus_and_its_uncertainty(both):
    assert both.per_analyte("ri") == close_to({number: each.mu for number, each in both.analytes.items()})
    for number, analyte in both.analytes.items():
        replicates = {each.source: both.replicates[number, each.source] for each in analyte.values}
        expected = equations.uncertainty(analyte, replicates, both.sources)
        assert both.per_analyte("uncertainty")[number] == close_to(expected)


def test_the_tolerances_for_a_known_source_and_a_new_one(both):
    own, window = both.own_tolerances(), equations.window_for_a_new_source(both.independent, both.k)
    assert both.per_source_value("tolerance") == close_to(own)
    for number, analyte in both.analytes.items():
        least = own[number, analyte.values[0].source] if len(analyte.values) == 1 else 0
        expected = max(equations.tolerance(analyte.evidence(), window), least)
        assert both.per_analyte("tolerance")[number] == close_to(expected)


def test_the_limits_within_a_source(both):
    batches = [
        (i, both.batch_values[analyte, i][batch], values)
        for (analyte, i), own in both.replicates.items()
        for batch, values in own.items()
    ]
    source_values = [(i, both.x[analyte][i], own.values()) for (analyte, i), own in both.batch_values.items()]
    for i in both.k:
        assert both.fit.model.repeatability[i].replicate_limit == close_to(equations.limit_within(i, batches, 5))
        assert both.fit.model.repeatability[i].batch_limit == close_to(equations.limit_within(i, source_values, 8))


def test_the_limits_between_sources(both):
    K, shift_limit = equations.outlier_factor(both.analytes), equations.shift_limit(both.analytes)
    assert (both.fit.model.outlier_limit, both.fit.model.shift_limit) == close_to((K, shift_limit))
    limits = both.per_source_value("limit")
    for number, analyte in both.analytes.items():
        for value in analyte.values:
            rounded = equations.in_whole_numbers(equations.of_source(both.independent, value.source))
            limit = equations.outlier_limit(value, analyte, K, rounded)
            assert limits[number, value.source] == close_to(limit if both.sources[value.source].N >= 4 else shift_limit)


def test_shifts():
    random = np.random.default_rng(0)
    groups = [random.normal(random.uniform(0, 1.8), 0.7, random.integers(1, 80)).tolist() for _ in range(60)]
    rows = pd.DataFrame(
        [(group, analyte, z) for group, each in enumerate(groups) for analyte, z in enumerate(each)],
        columns=["group", "analyte", "z"],
    )

    def found(search):
        return {rows["group"][each[0]]: rows["analyte"][each].tolist() for each in search(rows)}

    whole = {group: list(range(len(z))) for group, z in enumerate(groups) if equations.shifted_as_a_whole(z)}
    stretches = {group: covered for group, z in enumerate(groups) if (covered := equations.shifted_stretch(z))}
    assert 0 < len(whole) < len(stretches) < len(groups)
    assert (found(shifted_groups), found(shifted_stretches)) == (whole, stretches)


def test_replicates_share_their_compound_s_score_in_a_stretch():
    def stretches(compounds):
        rows = pd.DataFrame({"group": 0, "analyte": np.repeat(range(compounds), 11), "z": 2.0})
        return [len(each) for each in shifted_stretches(rows)]

    assert (stretches(3), stretches(4)) == ([], [44])


def test_the_worked_example():
    values = one_compound(1029, 1030, 1034, 1032, 1038, 1090, sources=[0, 0, 0, 1, 2, 3])
    fitted = fit(values, labs(values))
    row = summarise(fitted, Policy()).iloc[0]
    assert (round(row["ri"], 2), round(row["uncertainty"], 2), row["grade"]) == (1033.05, 2.42, "B")
    assert (round(row["tolerance"], 1), round(fitted.source_values["limit"][3], 1)) == (11.5, 18.1)

    first_pass = [equations.Value(0, y, y, sigma2=20, p=0.05) for y in (1030, 1032, 1038, 1090)]
    assert round(equations.passes(first_pass, mu=1032, count=1), 2) == 1032.73
    assert [round(each.w, 4) for each in first_pass] == [0.0625, 0.0667, 0.0417, 0]
    assert round(equations.tolerance((1033.05, 3, 9.05, 2.60), equations.default_window(5)), 1) == 12.0
