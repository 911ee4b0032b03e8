"""The equations of docs/equations.md, loop by loop. It shares no code with rilib.

Source values are {analyte: {source: x}}. Every vote here has a majority: test_promises.py has those that do not.
"""

from math import pi, sqrt
from statistics import fmean, median

import numpy as np
from scipy.stats import t as student


def winners(values):
    """Step 1: the group that has over half of the values."""
    groups = []
    for value in sorted(values):
        if not groups or value - groups[-1][-1] > 25:
            groups.append([])
        groups[-1].append(value)
    (group,) = [each for each in groups if len(each) > len(values) / 2]
    return group


def without_copies(x, order):
    """(1). `order` has the sources, the likelier originals first."""

    def points(i, j):
        shared = [(own[i], own[j]) for own in x.values() if i in own and j in own]
        return sum(1 if one == other else -2 for one, other in shared)

    def is_copy(own, j):
        return any(own.get(i) == own[j] and points(i, j) >= 8 for i in order[: order.index(j)])

    return {analyte: {j: own[j] for j in own if not is_copy(own, j)} for analyte, own in x.items()}


def weight(error, s):
    """(2)"""
    return 4 / (3 + (error / s) ** 2)


def next_mean(group, mu, b, s):
    """(5)"""
    w = {i: weight(x - b[i] - mu, s[i]) / s[i] ** 2 for i, x in group.items()}
    return sum(w[i] * (x - b[i]) for i, x in group.items()) / sum(w.values())


def fitted(x, k):
    """Step 4: each analyte's winning group and its mu, and each source's b and s."""
    groups = {a: {i: v for i, v in own.items() if v in winners(own.values())} for a, own in x.items()}
    start = {a: median(group.values()) for a, group in groups.items()}
    used = {i: [a for a, own in x.items() if i in own and len(own) > 1 and abs(own[i] - start[a]) <= 50] for i in k}
    used = {i: own if len(own) >= 3 else [] for i, own in used.items()}
    F = {i: sum(1 - 1 / len(groups[a]) if i in groups[a] else 1 for a in used[i]) for i in k}
    mu, b, s, Q = start, dict.fromkeys(k, 0), {i: 5 * k[i] for i in k}, {}
    for _ in range(6):
        for i in k:
            d = [x[a][i] - mu[a] for a in used[i]]
            t = [weight(each - b[i], s[i]) for each in d]
            b[i] = np.dot(t, d) / (sum(t) + 1)  # (3)
            Q[i] = np.dot(t, [(each - b[i]) ** 2 for each in d])
        T2 = (5**2 + sum(Q[i] / k[i] ** 2 for i in k)) / (1 + sum(F.values()))  # (4)
        s = {i: max(sqrt((4 * k[i] ** 2 * T2 + Q[i]) / (4 + F[i])), sqrt(1 / 12)) for i in k}
        mu = {a: next_mean(group, mu[a], b, s) for a, group in groups.items()}
    mu = start
    for _ in range(6):
        mu = {a: next_mean(group, mu[a], b, s) for a, group in groups.items()}
    return groups, {a: min(max(mu[a], min(g.values())), max(g.values())) for a, g in groups.items()}, b, s


def half_width(E, K, distances, variances):
    """(6) and (7)"""
    near = [each for each in distances if each <= 50]
    A = (4 * E + sum(near)) / (4 + len(near) - 1) if len(near) > 1 else E
    return K * sqrt(A * E + 2 / sum(1 / each for each in variances))


def window(x, variance):
    """(8): E and K."""
    cases, analytes = [], set()
    for a, own in x.items():
        for i in own if len(own) > 1 else ():
            others = [j for j in own if j != i]
            if (e := abs(own[i] - median(own[j] for j in others))) <= 50:
                distances = [abs(own[j] - median(own.values())) for j in others]
                cases.append((i, max(e, sqrt(1 / 12)), distances, [variance[j] for j in others]))
                analytes.add(a)
    sources = [i for i, *_ in cases]
    L = len(set(sources))
    w = [len(cases) / L / sources.count(i) for i in sources]
    E = fmean([e for _, e, *_ in cases], w)
    z, w = zip(*sorted(zip([e / half_width(E, 1, *rest) for _, e, *rest in cases], w, strict=True)), strict=True)
    K = np.interp(0.95 + 0.05 / sqrt(L), np.cumsum(w) / (len(cases) + 1), z)
    trust = (1 - 1 / L) * (len(analytes) - 1) / (len(analytes) + 3)
    return E**trust * 5 ** (1 - trust), K**trust * 1.96 ** (1 - trust)


def method_windows(batches):
    """(M.1) to (M.3), for a method with three batches or more. `batches` is {analyte: {batch: replicates}}."""

    def g(n):
        return sqrt(1 + (1 / n if n <= 2 else pi / (2 * n + 1)))

    z = {}
    for a, own in batches.items():
        centre = {batch: median(winners(values)) for batch, values in own.items()}
        for batch, values in own.items():
            others = median(value for other, value in centre.items() if other != batch)
            z[a, batch] = [(value - others) / g(len(own) - 1) for value in values]
    cases = [(a, batch, each) for (a, batch), own in z.items() for each in own]
    E = median(fmean(fmean(map(abs, z[a, batch])) for batch in own) for a, own in batches.items())

    def A(a, without=None):
        errors = [fmean(map(abs, z[a, batch])) for batch in batches[a] if batch != without]
        return (4 * E + (len(errors) - 1) * fmean(errors)) / (4 + len(errors) - 1)

    by_batch = [[each for _, its, each in cases if its == batch] for batch in {batch for _, batch in z}]
    c = sum(len(own) * fmean(own) ** 2 for own in by_batch) / sum(each**2 for *_, each in cases)
    N = sum(1 - 1 / len(batches[a]) for a, *_ in cases)
    B = len(by_batch)
    R = np.quantile([abs(each) / A(a, batch) for a, batch, each in cases], 0.95 + 0.05 / sqrt(B), method="weibull")
    Q = (N * R + 200 * 1.96 * sqrt(pi / 2)) / (N + 200)
    K = Q * student.ppf(0.975, max(1 / (c / (B - 1) + (1 - c) / N), 2)) / 1.96
    return {a: K * A(a) * g(len(own)) for a, own in batches.items()}
