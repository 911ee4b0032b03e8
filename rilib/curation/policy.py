"""`policy`: a lab whose procedures demand it takes its consensus and tolerance by a rule of its own."""

import math
from dataclasses import asdict
from typing import cast

from rilib.curation.curate import curate, stored_policy
from rilib.model.decisions import SettingChange
from rilib.model.errors import InputError
from rilib.model.message import advice, parameter
from rilib.model.options import require_choice
from rilib.model.report import Report
from rilib.model.requests import PolicyRequest
from rilib.stats.summary import Centre, Policy
from rilib.store import decisions, settings
from rilib.store.db import Db

_NARROWEST = 0.1  # of a window, in alkane units, and of a number of SDs


def policy(db: Db, request: PolicyRequest) -> Report:
    """Change what is given, starting from the default if `reset`, and refit. With nothing given, only show it."""
    _check(request)
    before = stored_policy(db)
    after = _changed(Policy() if request.reset else before, request)
    summary = {"policy": str(after), **asdict(after)}
    if after == before:
        return Report(summary)
    description = f"Set the policy to {after}; it was {before}"
    decisions.record(db, SettingChange("policy", asdict(after)), description, request.reason or "not stated")
    settings.put(db, "policy", asdict(after))
    fitted = curate(db)
    return Report(summary | fitted.summary, fitted.rows)


def _check(request: PolicyRequest) -> None:
    require_choice(parameter("centre"), request.centre, Centre)
    if request.window is not None and request.sd is not None:
        choose = advice(" Give ", parameter("window"), " or ", parameter("sd"), ", not both.")
        raise InputError("A tolerance is a fixed window or a number of SDs." + choose)
    for name, value in (("window", request.window), ("sd", request.sd)):
        if value is not None and not _NARROWEST <= value < math.inf:
            raise InputError(parameter(name) + f" must be a number of at least {_NARROWEST}, not {value:g}.")


def _changed(start: Policy, request: PolicyRequest) -> Policy:
    """A window takes the place of a number of SDs, and the reverse."""
    centre = cast(Centre, request.centre or start.centre)
    if request.window or request.sd:
        return Policy(centre, request.window, request.sd)
    return Policy(centre, start.window, start.sd)
