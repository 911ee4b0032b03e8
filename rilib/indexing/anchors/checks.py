"""Say what is doubtful about a fit to anchors."""

import numpy as np
import pandas as pd

from rilib.model.doubts import Choice, doubt
from rilib.model.errors import Finding
from rilib.retention.anchors import AnchorFit
from rilib.retention.scales import units_per_alkane_unit

LARGEST_S = 3.0  # alkane units; with a larger residual SD, the anchors do not lie on one curve


def fit_findings(fit: AnchorFit, anchors: pd.DataFrame, scale: str, file: str) -> list[Finding]:
    """`anchors` has the `name`, `line` and `residual` of each anchor of the fit."""
    names = [name or f"the anchor at {t:.4g} min" for name, t in zip(anchors["name"], fit.times, strict=True)]
    lines = anchors["line"].tolist()
    findings: list[Finding] = []
    for later in np.flatnonzero(np.diff(fit.indices) < 0) + 1:
        message = (
            f"{names[later]} (RI {fit.indices[later]:.10g}) elutes after {names[later - 1]} "
            f"(RI {fit.indices[later - 1]:.10g}), though its RI is lower. One of the two is wrong."
        )
        findings.append(doubt("anchor_order", message, file=file, line=lines[later]))
    limit = LARGEST_S * units_per_alkane_unit(scale)
    if not fit.freedom:
        message = "The fit passes through every anchor, so nothing shows how good it is. Add an anchor."
        findings.append(Finding("warning", "anchor_fit", message, file))
    elif fit.s > limit:
        worst = int(anchors["residual"].abs().to_numpy().argmax())
        message = (
            f"S is {fit.s:.2f}, above {limit:.4g}: the anchors do not lie on one curve. "
            f"The furthest off is {names[worst]} ({anchors['residual'].iloc[worst]:+.1f})."
        )
        degree = len(fit.coefficients)
        bent = [Choice.of("The oven's rate changes between them", degree=degree)] if fit.freedom > 1 else []
        findings.append(doubt("anchor_fit", message + " Check the anchors.", *bent, file=file, line=lines[worst]))
    return findings
