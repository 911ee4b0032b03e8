import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.qc_patterns import CONTROLS, DAYS, simulate
from rilib.library import Library
from rilib.model.errors import InputError, NotFoundError

LATER = 1.0 * (DAYS >= 14)  # from 2025-02-17


@pytest.fixture
def instrument(tmp_path):
    """instrument(times=..., indices=...) is the library of a simulated instrument with that fault."""

    def instrument(library=None, source="Lab", curate=False, **faults):
        library = library or Library(tmp_path / "rilib.db")
        peaks, ladders = simulate(tmp_path, np.random.default_rng(0), **faults)
        library.import_run(peaks, ladder=ladders, confirm="suspect_marker", source=source, phase="DB-5", curate=curate)
        return library

    return instrument


def said(report, *codes):
    return [each.message for each in report.findings if each.code in codes]


def changes(report):
    return said(report, "trend", "step", "cycle", "out_of_control")


def row(report, name):
    return next(each for each in report.rows if each["name"].lower() == name.lower())


def test_a_stable_instrument_raises_nothing(instrument, library):
    report = instrument(library, curate=True).qc(strict=True)
    assert [each for each in report.findings if each.severity != "info"] == []
    assert {(each["pattern"], each["verdict"]) for each in report.rows} == {("stable", "pass")}
    (method,) = report.summary["methods"]
    assert [method[key] for key in ("ladders", "runs", "first", "last")] == [24, 48, "2025-01-06", "2025-03-16"]
    assert (row(report, "C10")["mean"], row(report, "linalool")["mean"]) == approx((9, 1099), abs=0.1)


def test_a_trend_has_its_rate_per_month_and_its_cause(instrument):
    report = instrument(times=-0.003 * DAYS).qc()
    assert changes(report) == said(report, "trend")
    assert "phase degradation, or contamination" in changes(report)[0]
    assert row(report, "C12")["drift"] == approx(-0.001 * 30.44, abs=0.003)
    assert row(report, "C12")["drift_unit"] == "min/month"


def test_a_cycle_has_its_period_and_its_cause(instrument):
    (message,) = changes(instrument(times=0.03 * np.sin(2 * np.pi * DAYS / 7)).qc())
    assert float(re.search(r"cycle of (\S+) days", message)[1]) == approx(21, abs=0.4)
    assert "oven temperature or gas pressure" in message


def test_a_step_in_times_alone_is_a_trimmed_column(instrument):
    (message,) = changes(instrument(times=-0.05 * LATER).qc())
    assert re.search(r"ladder 15\W* on 2025-02-17", message)
    assert "trimmed" in message


def test_a_step_in_times_and_indices_is_one_finding_of_a_leak(instrument):
    (message,) = changes(instrument(times=0.05 * LATER, indices=dict.fromkeys(CONTROLS, 3 * LATER)).qc())
    assert "a leak" in message


def test_a_step_of_one_carbon_is_a_misnumbered_ladder(instrument):
    (message,) = changes(instrument(times=2.5 * LATER, indices=dict.fromkeys(CONTROLS, -100 * LATER)).qc())
    assert "misnumbered" in message


def test_polar_controls_that_move_alone_point_to_the_liner(instrument):
    report = instrument(indices={"linalool": 0.3 * DAYS, "thymol": 0.1 * DAYS}).qc()
    (message,) = changes(report)
    assert "active liner" in message
    assert row(report, "linalool")["drift"] == approx(0.1 * 30.44, abs=0.2)
    assert "drift" in row(report, "linalool")["failed"]
    assert [row(report, name)["verdict"] for name in ("thymol", "limonene")] == ["pass", "pass"]


def test_one_bad_day_is_out_of_control_and_no_pattern(instrument):
    report = instrument(times=0.06 * (DAYS == 9)).qc()
    (message,) = changes(report)
    assert said(report, "out_of_control") == [message]
    assert "2025-02-02" in message


def test_runs_without_dates_stand_in_order_of_import(instrument):
    report = instrument(times=-0.003 * DAYS, dated=False).qc()
    assert (len(said(report, "trend")), len(said(report, "undated"))) == (1, 1)
    assert (row(report, "C12")["drift"], row(report, "C12")["drift_unit"]) == (approx(-0.003, abs=3e-4), "min/run")


def test_positions_order_the_runs_of_one_sequence(write, tmp_path):
    order = np.random.default_rng(0).permutation(12)
    lines = [f"run {at},{at + 1},linalool,{1099 + 0.5 * at + 0.1 * (at % 3)}" for at in order]
    library = Library(tmp_path / "rilib.db")
    library.import_values(write("v.csv", "\n".join(["run,position,compound,ri", *lines])), source="A", phase="DB-5")
    found = row(library.qc(), "linalool")
    assert (found["pattern"], found["drift"]) == ("trend", approx(0.5, abs=0.03))


def test_a_control_far_from_the_library_fails_and_names_its_run(write, tmp_path):
    others = "".join(f"{source},,linalool,1099\n" for source in "BCDE")
    table = write("v.csv", f"source,run,compound,ri\nA,good,linalool,1100\nA,bad,linalool,1087\n{others}")
    library = Library(tmp_path / "rilib.db")
    library.import_values(table, phase="DB-5")
    report = library.qc(source="A")
    assert row(report, "linalool")["worst_delta"] == approx(-12, abs=1)
    assert any("(control)" in message and message.endswith("in bad.") for message in said(report, "limit_failed"))


def test_precision_is_measured_within_and_across_days(write, tmp_path):
    table = "run,date,compound,ri\na,2025-01-06,linalool,1098\nb,2025-01-06,linalool,1101\nc,2025-01-07,linalool,1102.5"
    library = Library(tmp_path / "rilib.db")
    library.import_values(write("v.csv", table), source="A", phase="DB-5")
    found = row(library.qc(), "linalool")
    assert (found["within_day"], found["across_days"], found["failed"]) == (1.5, 1.5, "within_day")
    assert found["pattern"] == "too few"


def test_a_period_and_named_controls_narrow_the_check(instrument):
    library = instrument(times=-0.2 * LATER)
    assert library.qc().summary["failed"] == 1
    report = library.qc(since="2025-02-17", controls=["α-Pinene"])
    assert (report.summary["failed"], changes(report), row(report, "C8")["n"]) == (0, [], 10)
    assert [each["mean"] for each in report.rows if each["kind"] == "control"] == approx([935], abs=0.2)
    assert row(library.qc(until="2025-01-09"), "C8")["n"] == 2
    with pytest.raises(InputError, match="not a date"):
        library.qc(since="17/02/2025")
    with pytest.raises(NotFoundError):
        library.qc(controls=["menthol"])


def test_each_lab_is_followed_apart(instrument):
    library = instrument(instrument(), source="Other", times=1.5)
    report = library.qc()
    assert (len(report.summary["methods"]), changes(report), report.summary["failed"]) == (2, [], 0)
    assert {each["source"] for each in library.qc(source="other").rows} == {"Other"}


def test_strict_exits_1_on_a_limit_that_the_lab_can_change(instrument, rilib):
    instrument(asymmetry=1.4)
    assert rilib("qc", "--json").report["summary"]["failed"] == 1
    failing = rilib("qc", "--strict", "--json", code=1).report
    assert {each["failed"] for each in failing["rows"] if each["kind"] == "control"} == {"asymmetry_max"}
    rilib("limits", "asymmetry_max=1,5")
    rilib("qc", "--strict")
    rilib("limits", "marker_rsd=0.01")
    rilib("qc", "--strict", code=1)


def test_the_report_is_one_file_in_which_names_stay_text(instrument, rilib, tmp_path):
    instrument(source="<script>alert(1)</script>", times=-0.05 * LATER)
    rilib("qc", "-o", "qc.html", "--plot", "qc.png")
    page = (tmp_path / "qc.html").read_text(encoding="utf-8")
    assert "the column was trimmed" in page
    assert "&lt;script&gt;" in page
    assert page.count("<svg") == 6  # the step and the failed limit; and two each of the markers and the controls
    assert not re.search(r'<script|<link|src=|href="[^#]', page)
    assert (tmp_path / "qc.png").read_bytes().startswith(b"\x89PNG")


def test_a_library_without_runs_is_refused(write, library):
    library.import_values(write("v.csv", "source,compound,phase,ri\nA,linalool,DB-5,1099"))
    with pytest.raises(InputError, match="no ladders or runs"):
        library.qc()


def test_real_batches_give_each_markers_rsd_and_blame_the_wrong_c9(data, tmp_path):
    library, ladders = Library(tmp_path / "rilib.db"), {}
    for batch in sorted(path.parent for path in (data / "fame-batches").glob("*/ladder.csv")):
        options = {"replicate": True, "confirm": "suspect_marker", "curate": False}
        library.import_run(batch / "peaks.csv", ladder=batch / "ladder.csv", source="PNNL", phase="DB-5", **options)
        ladder = pd.read_csv(batch / "ladder.csv", index_col=0)["Retention Time"]
        ladders[tuple(ladder)] = ladder.filter(like="[C16]").item()  # two batches share one ladder
    report, times = library.qc(), list(ladders.values())
    assert report.summary["methods"][0]["ladders"] == len(times)
    assert row(report, "C16")["rsd"] == approx(100 * np.std(times, ddof=1) / np.mean(times))
    assert "only some have C9" in said(report, "step")[0]


def test_a_choice_that_leaves_no_run_is_quoted(instrument):
    with pytest.raises(InputError, match="No ladder or run fits --source Lab --since 2030-01-01"):
        instrument().qc(source="Lab", since="2030-01-01")
