"""The equations of docs/consensus.md, transcribed loop by loop. It takes nothing from rilib, and is slow.

Source values are {analyte: {source: x}}, and replicates are {(analyte, source): {batch: [ri, ...]}}.
"""

from collections import Counter
from dataclasses import dataclass
from math import e as euler
from math import exp, log, pi, sqrt
from statistics import fmean, median, median_low

import numpy as np
from scipy.stats import t as student

KNOTS = list(range(600, 3401, 200))
KIND = {"reference": 0.4, "lab": 1, "literature": 1.5}


def at(curve, x):
    return float(np.interp(x, KNOTS, curve))


def knot_row(x):
    return np.array([at(one_knot, x) for one_knot in np.eye(len(KNOTS))])


def clip(value, low, high):
    return min(max(value, low), high)


# 1. Replicates to batch to source


def cluster_median(values, weights=None, hint=None):
    weights = weights or [1] * len(values)
    hint = median_low(values) if hint is None else hint

    def support(value):
        distances = [round(abs(other - value), 3) for other in values]
        return sum(weight for radius in (10, 20) for d, weight in zip(distances, weights, strict=True) if d <= radius)

    best = min(values, key=lambda value: (-round(support(value), 6), round(abs(value - hint), 6), value))
    near = sorted(value for value in values if round(abs(value - best), 3) <= 20)
    low, high = near[(len(near) - 1) // 2], near[len(near) // 2]
    if len(near) >= 4 and high - low > 10:
        return low if best <= low else high
    return (low + high) / 2


def collapse(replicates):
    """The batch values, as {(analyte, source): {batch: value}}, and the source values."""
    pooled = {key: [ri for batch in batches.values() for ri in batch] for key, batches in replicates.items()}
    batch_values, x = {}, {}
    for (analyte, source), batches in replicates.items():
        all_sources = median(median(values) for (other, _), values in pooled.items() if other == analyte)
        hint = cluster_median(pooled[analyte, source], hint=all_sources)
        own = batch_values[analyte, source] = {name: cluster_median(each, hint=hint) for name, each in batches.items()}
        x.setdefault(analyte, {})[source] = cluster_median(list(own.values()), hint=all_sources)
    return batch_values, x


# 2. Copies


def of_source(x, source):
    return {analyte: values[source] for analyte, values in x.items() if source in values}


def in_whole_numbers(values):
    return fmean(ri % 1 == 0 for ri in values.values()) > 0.5


def are_copies(first, second):
    shared = first.keys() & second.keys()
    M, m = len(shared), sum(round(first[analyte] - second[analyte], 3) == 0 for analyte in shared)
    c = 0.4 if in_whole_numbers(first) and in_whole_numbers(second) else 0.1
    if m == 0 or m < 2 * M / 3:
        return False
    return m * log(m / (M * c)) + ((M - m) * log((M - m) / (M * (1 - c))) if m < M else 0) >= log(1000)


def without_copies(x, order):
    kept = {analyte: dict(values) for analyte, values in x.items()}
    for place, later in enumerate(order):
        for earlier in order[:place]:
            if are_copies(of_source(x, earlier), of_source(x, later)):
                for analyte, ri in of_source(x, earlier).items():
                    if round(x[analyte].get(later, 0) - ri, 3) == 0:
                        kept[analyte].pop(later, None)
    return kept


# 3 and 4. The model and the consensus


@dataclass
class Source:
    k: float
    b: np.ndarray
    v: np.ndarray
    s: float
    p: float = 0.05
    tau: float = 0
    N: int = 0


@dataclass
class Value:
    source: int
    x: float
    y: float
    sigma2: float
    p: float
    b: float = 0
    variance: float = 0  # sigma0²
    w: float = 0


def corrected(values, sources, wholly=False):
    result = []
    for i, x in values.items():
        b = at(sources[i].b, x)
        subtracted = b if wholly else 0 if abs(b) > 50 else clip(b, -25, 25)
        variance = sources[i].s ** 2 + at(sources[i].v, x)
        result.append(Value(i, x, x - subtracted, variance + (b - subtracted) ** 2, sources[i].p, b, variance))
    return result


def t_and_q(d, V, p):
    t = 4 / (3 + d**2 / V)
    f = 0.3676 * (3 * t / 4) ** 2 / sqrt(V)
    return t, (1 - p) * f / ((1 - p) * f + p / 400)


def start(values, x):
    weights = [
        log(1 + 400 * (1 - each.p) / (euler * sqrt(each.sigma2) * each.p)) + log(len(of_source(x, each.source))) / 1000
        for each in values
    ]
    return cluster_median([each.y for each in values], weights)


def passes(values, mu, count):
    U = 0
    for _ in range(count):
        for each in values:
            d = each.y - mu
            t, _ = t_and_q(d, each.sigma2 + U, each.p)
            each.w = 0 if abs(d) > clip(3 * sqrt(each.sigma2), 20, 50) else t / each.sigma2
        U = 1 / sum(each.w for each in values)
        mu = U * sum(each.w * each.y for each in values)
    return mu


@dataclass
class Analyte:
    values: list
    mu: float
    u0: float
    shares: list

    def evidence(self):
        near = [abs(each.x - self.mu) for each in self.values if abs(each.x - self.mu) <= 50]
        return self.mu, len(near), sum(near), self.u0


def consensus(x, sources):
    analytes = {}
    for analyte in x:
        values = corrected(x[analyte], sources)
        mu = passes(values, start(values, x), 6)
        shares = [each.w / sum(other.w for other in values) for each in values]
        u0 = sqrt(sum(a**2 * each.sigma2 for a, each in zip(shares, values, strict=True)))
        nearest = min((each.x for each in values), key=lambda ri: abs(ri - mu))
        analytes[analyte] = Analyte(values, clip(mu, nearest - 25, nearest + 25), u0, shares)
    return analytes


def uncertainty(analyte, replicates, sources):
    """`replicates` are the analyte's, as {source: {batch: [ri, ...]}}."""
    internal = squares = 0
    for a, each in zip(analyte.shares, analyte.values, strict=True):
        batches = replicates[each.source]
        agreeing = [ri - each.x for batch in batches.values() for ri in batch if abs(ri - each.x) <= 20]
        mM, Q = len(agreeing) * len(batches), sum(d**2 for d in agreeing)
        internal += a**2 * (each.sigma2 + Q / mM if sources[each.source].N >= 4 else (each.sigma2 + Q) / mM)
        squares += a * (each.y - analyte.mu) ** 2
    return sqrt(max(internal, squares / max(1 / sum(a**2 for a in analyte.shares) - 1, 1)))


# 5. Each source's offset, scatter and blunders


def shared(x):
    return {analyte: values for analyte, values in x.items() if len(values) > 1}


def first_guess(x, k):
    level = np.ones(len(KNOTS))
    sources = {i: Source(k[i], 0 * level, 0 * level, 2 * k[i]) for i in k}
    mu = {analyte: start(corrected(values, sources), x) for analyte, values in x.items()}
    for i, source in sources.items():
        d = [ri - mu[analyte] for analyte, ri in of_source(x, i).items()]
        source.N, b = len(d), 0
        if source.N >= 4:
            b = median(d)
            source.s = (3 * 2 * k[i] + source.N * median(abs(each - b) for each in d)) / (3 + source.N)
        source.b, source.v = b * level, (4 * k[i]) ** 2 / (1 + source.N) * level
        source.tau = sqrt((4 * k[i]) ** 2 + b**2)
    return sources


def against_others(value, values, source):
    """x, x - mu', d, W, t and q."""
    others = [each for each in values if each is not value]
    w = [max(each.w, 1e-7 * sum(other.w for other in values)) for each in others]
    mu = sum(weight * each.y for weight, each in zip(w, others, strict=True)) / sum(w)
    W = source.s**2 + 1 / max(sum(w), sum((1 - each.p) / (3 * each.sigma2) for each in others))
    t, q = t_and_q(value.y - mu, W + at(source.v, value.x), source.p)
    return value.x, value.x - mu, value.y - mu, W, t, q if source.N >= 4 else 0


def renew(sources, name, Q, F, z0, n0):
    z = {i: getattr(source, name) for i, source in sources.items()}
    T2 = (n0 + sum(Q[i] / z[i] ** 2 for i in z)) / (n0 / z0**2 + sum(F[i] * sources[i].k ** 2 / z[i] ** 2 for i in z))
    for i, source in sources.items():
        setattr(source, name, max(sqrt((n0 * source.k**2 * T2 + Q[i]) / (n0 + F[i])), 0.3))


def learn(x, k):
    x = shared(x)
    sources, mu = first_guess(x, k), {}
    R_inverse = np.linalg.inv([[0.5 + 0.5 * exp(-abs(one - other) / 500) for one in KNOTS] for other in KNOTS])
    for number in range(1, 7):
        compared = {i: [] for i in sources}
        for analyte in x:
            values = corrected(x[analyte], sources, wholly=True)
            mu[analyte] = passes(values, start(values, x) if number == 1 else mu[analyte], 2)
            for value in values:
                compared[value.source].append(against_others(value, values, sources[value.source]))
        Q_tau, F_tau, Q_s, F_s = (dict.fromkeys(sources, 0) for _ in range(4))
        for i, source in sources.items():
            ZWZ, ZWy, blunders = np.zeros((len(KNOTS), len(KNOTS))), np.zeros(len(KNOTS)), 0
            for ri, difference, d, W, t, q in compared[i]:
                row, g = knot_row(ri), q * (source.s**2 / W) ** 2
                ZWZ += q * t / W * np.outer(row, row)
                ZWy += q * t / W * difference * row
                Q_s[i] += source.s**2 * g * t * d**2 / W
                F_s[i] += g
                blunders += 1 - q if source.N >= 4 else 0.05
            covariance = np.linalg.inv(ZWZ + R_inverse / source.tau**2)
            beta = covariance @ ZWy
            source.b, source.v = source.b + 0.6 * (beta - source.b), np.diag(covariance)
            Q_tau[i], F_tau[i] = beta @ R_inverse @ beta, np.trace(covariance @ ZWZ)
            source.p = (blunders + 10 * 0.05) / (source.N + 10)
        renew(sources, "tau", Q_tau, F_tau, z0=4, n0=2)
        renew(sources, "s", Q_s, F_s, z0=2, n0=8)
    return sources


# 6 and 7. Tolerances. A window is (E, c), evidence is (mu, n, D, u0), and a case is (evidence, error, weight).


def widening(evidence, E):
    _, n, D, u0 = evidence
    n = max(n, 1)
    A, B, G = (1 + D * sqrt(1 - 1 / n) / E) / n, 1 + 1 / n, 1 + min(u0 / E, 3) ** 2
    return sqrt(A * B * sqrt(G))


def tolerance(evidence, window):
    E, c = window
    return clip(exp(at(c, evidence[0])) * widening(evidence, E), 1, 50)


def default_window(SD):
    return 0.8 * SD, np.full(len(KNOTS), log(1.96 * SD))


def calibrated(cases, L, P, default):
    cases = [(evidence, max(abs(error), 0.1), w) for evidence, error, w in cases if abs(error) <= 50]
    evidence, e, w = zip(*cases, strict=True)
    E = fmean(e, w)
    z = [error / widening(each, E) for each, error in zip(evidence, e, strict=True)]
    mean_z, above, below = fmean(z, w), 100, 100
    for each, size, weight in zip(evidence, z, w, strict=True):
        above = above + weight * knot_row(each[0]) * size / mean_z
        below = below + weight * knot_row(each[0])
    r = np.log(above / below)
    ranked = sorted((size / exp(at(r, each[0])), weight) for each, size, weight in zip(evidence, z, w, strict=True))
    places = np.cumsum([weight for _, weight in ranked]) / (len(cases) + 1)
    c = r + log(np.interp(P, places, [size for size, _ in ranked]))
    trust = len(cases) / (len(cases) + 20)
    if fmean([at(c, each[0]) + log(widening(each, E) / tolerance(each, default)) for each in evidence], w) < 0:
        trust *= 1 - 1 / L
    return E**trust * default[0] ** (1 - trust), trust * c + (1 - trust) * default[1]


def window_for_a_new_source(x, k):
    """`k` is in the order of step 2."""
    x, cases = shared(x), []
    order = [i for i in k if of_source(x, i)]
    for fold in range(5):
        out = order[fold::5]
        rest = {analyte: {i: ri for i, ri in values.items() if i not in out} for analyte, values in x.items()}
        rest = {analyte: values for analyte, values in rest.items() if values}
        for analyte, fitted in consensus(rest, learn(rest, k)).items():
            cases += [(fitted.evidence(), ri - fitted.mu, i) for i, ri in x[analyte].items() if i in out]
    count = Counter(i for _, error, i in cases if abs(error) <= 50)
    cases = [(evidence, error, count.total() / len(count) / count[i]) for evidence, error, i in cases if count[i]]
    return calibrated(cases, len(order), 0.95 + 0.05 / sqrt(len(order)), default_window(5))


# 7. The tolerance for a method, by docs/methods.md: for a source that has one method, with analytes in two batches.


def g(n):
    return sqrt(1 + (1 / n if n <= 2 else pi / (2 * n + 1)))


def shrunk(E, errors):
    """(M.2), from the mean errors of some batches."""
    degrees = max(len(errors) - 1, 0)
    return (4 * E + degrees * fmean(errors or [0])) / (4 + degrees)


def method_tolerances(source, replicates, batch_values, x):
    """By analyte."""
    z = {}
    for analyte, own in of_source(x, source).items():
        near = {b: [ri for ri in values if abs(ri - own) <= 50] for b, values in replicates[analyte, source].items()}
        near = {batch: values for batch, values in near.items() if values}
        z[analyte] = {
            batch: [
                (ri - median(batch_values[analyte, source][other] for other in near if other != batch))
                / g(len(near) - 1)
                for ri in values
            ]
            for batch, values in near.items()
            if len(near) > 1
        }
    cases = [(analyte, batch, each) for analyte in z for batch in z[analyte] for each in z[analyte][batch]]
    errors = {analyte: {batch: fmean(map(abs, values)) for batch, values in z[analyte].items()} for analyte in z}
    cap = max(6 * median(abs(each) for *_, each in cases), 1)
    capped = {batch: [max(-cap, min(each, cap)) for _, b, each in cases if b == batch] for _, batch, _ in cases}
    E = max(fmean(abs(each) for values in capped.values() for each in values), 0.05)

    ratios = [abs(each) / shrunk(E, [e for b, e in errors[a].items() if b != batch]) for a, batch, each in cases]
    Q = (len(cases) * np.quantile(ratios, 0.955, method="weibull") + 40 * 1.96 / 0.8) / (len(cases) + 40)
    N = sum(1 - 1 / len(z[analyte]) for analyte, *_ in cases)
    squares = sum(each**2 for values in capped.values() for each in values)
    c = sum(sum(values) ** 2 / len(values) for values in capped.values()) / squares
    K = Q * student.ppf(0.975, max(1 / (c**1.4 / (len(capped) - 1) + (1 - c) / N), 2)) / 1.96
    trust = N / (N + 1) if len(capped) > 2 else min(N, 1) / (min(N, 1) + 1)
    h = {a: (K * shrunk(E, list(errors[a].values()))) ** trust * (1.96 * 1.8) ** (1 - trust) for a in z}
    return {analyte: min(max(h[analyte] * g(len(batch_values[analyte, source])), 0.3), 50) for analyte in z}


# 8. The outlier limit


def learnt_limit(deviations, default, least):
    d = sorted(abs(each) for each in deviations)
    if not d:
        return default
    taken = sum(each <= max(3.8 * 1.483 * median(d), least) for each in d)
    while True:
        limit = max(3.8 * sqrt(fmean(each**2 for each in d[:taken])), least)
        if taken == len(d) or d[taken] > limit:
            trust = len(d) / (len(d) + 20)
            return limit**trust * default ** (1 - trust)
        taken += 1


def limit_within(source, groups, default):
    """Groups are (source, centre, values)."""
    deviations = [
        (i, d * sqrt(2) if len(values) == 2 else d)
        for i, centre, values in groups
        for d in sorted(abs(ri - centre) for ri in values)[1:]
        if d <= 20
    ]
    of_library = learnt_limit([d for _, d in deviations], default, 2)
    return learnt_limit([d for i, d in deviations if i == source], of_library, 2)


def scale(value, analyte):
    j = len(analyte.values)
    rho = (
        median(min(abs(each.x - each.b - analyte.mu) / sqrt(each.variance), 3) for each in analyte.values)
        if j >= 5
        else 0
    )
    return sqrt(value.variance) * (1 + max(rho - 1, 0) * j / (j + 5))


def outlier_factor(analytes):
    """Of a library in which some analyte has three sources."""
    deviations = [
        sqrt(j / (j - 1)) * (value.x - value.b - analyte.mu) / scale(value, analyte)
        for analyte in analytes.values()
        if (j := len(analyte.values)) >= 3
        for value in analyte.values
    ]
    return learnt_limit(deviations, 4, 3)


def outlier_limit(value, analyte, K, rounded):
    j = len(analyte.values)
    J = sqrt(value.variance / sum(each.variance for each in analyte.values)) if j <= 2 else sqrt(j / (j - 1))
    return clip(K * scale(value, analyte) * J, 5 if rounded else 2, 50)


def shift_limit(analytes):
    distances = {}
    for analyte in analytes.values():
        for value in analyte.values if len(analyte.values) > 1 else []:
            distances.setdefault(value.source, []).append(abs(value.x - analyte.mu))
    return clip(4 * 1.483 * median_low(median(each) for each in distances.values()), 15, 50)


# 9. Shifts, of a list of z in order of elution, with one value a compound


def shifted_as_a_whole(z):
    beyond, leaning = sum(each > 1 for each in z), sum(each > 0.5 for each in z)
    return beyond > len(z) / 2 and beyond >= 3 and leaning >= 0.8 * len(z)


def shifted_stretch(z):
    """The positions that it covers. Of equal stretches, the one that ends first, and of those the shortest."""
    scores = [1 if each > 1 else 0 if each > 0.5 else -2 for each in z]
    stretches = [range(first, last + 1) for last in range(len(z)) for first in range(last, -1, -1)]
    best = max(stretches, key=lambda stretch: sum(scores[place] for place in stretch))
    if sum(scores[place] for place in best) < max(log(len(z)), 4) - 0.1:
        return []
    return [place for place in best if z[place] > 0.5]
