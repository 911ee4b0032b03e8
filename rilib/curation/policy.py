"""`policy`: a lab whose procedures demand it takes its consensus and tolerance by a rule of its own."""

import math
from dataclasses import asdict
from typing import cast

from rilib.curation.curate import curate, stored_policy
from rilib.model.decisions import SettingChange
from rilib.model.errors import InputError
from rilib.model.options import require_choice
from rilib.model.report import Report
from rilib.model.requests import PolicyRequest
from rilib.stats.summary import Centre, Policy
from rilib.store import decisions, settings
from rilib.store.db import Db

_LEAST = 0.1


def policy(db: Db, request: PolicyRequest) -> Report:
    """Change what is given, starting from the default if `reset`, and refit. With nothing given, only show it."""
    require_choice("--centre", request.centre, Centre)
    if request.window is not None and request.sd is not None:
        raise InputError("A tolerance is a fixed window or a number of SDs. Give --window or --sd, not both.")
    for option, value in (("--window", request.window), ("--sd", request.sd)):
        if value is not None and not _LEAST <= value < math.inf:
            raise InputError(f"{option} must be a number of at least {_LEAST}, not {value:g}.")
    before = stored_policy(db)
    start = Policy() if request.reset else before
    width = (request.window, request.sd) if request.window or request.sd else (start.window, start.sd)
    now = Policy(cast(Centre, request.centre or start.centre), *width)
    summary = {"policy": str(now), **asdict(now)}
    if now == before:
        return Report(summary)
    said = f"Set the policy to {now}; it was {before}"
    decisions.record(db, SettingChange("policy", asdict(now)), said, request.reason or "not stated")
    settings.put(db, "policy", asdict(now))
    fitted = curate(db)
    return Report(summary | fitted.summary, fitted.rows)
