import pytest

from rilib.curation.lab_settings import limits, limits_of
from rilib.model.errors import InputError
from rilib.model.requests import LimitsRequest


def test_a_limit_is_kept_logged_and_restored(db):
    limits(db, LimitsRequest({"Marker-RSD": 0.1}, reason="our SOP"))
    assert (limits_of(db).marker_rsd, limits_of(db).control) == (0.1, 10)
    assert db.rows("SELECT description, reason FROM decision") == [
        {"description": "Set the limit marker RSD from 0.5 to 0.1", "reason": "our SOP"}
    ]
    limits(db, LimitsRequest({"marker_rsd": None}))
    assert limits_of(db).marker_rsd == 0.5


@pytest.mark.parametrize("change", [{"rsd": 1}, {"control": 0}, {"control": float("nan")}, {"tailing_min": 2}])
def test_a_senseless_limit_is_refused(db, change):
    with pytest.raises(InputError):
        limits(db, LimitsRequest(change))


def test_a_limit_without_a_number_is_wrong_usage(rilib):
    assert "LIMIT=NUMBER" in rilib("limits", "control", code=2).output
