import pytest

from rilib.library import Library
from rilib.model.errors import InputError
from tests.builders import codes

US = {"source": "Us", "phase": "DB-1"}


@pytest.fixture
def local(tmp_path):
    return Library(tmp_path / "rilib.db")


def ovens(report):
    return [(value["regime"], value["temperature_c"]) for value in report.summary["first_values"]]


def test_values_and_runs_take_a_temperature(rilib, local, write):
    for celsius in (0, 130):
        file = write(f"at {celsius}.csv", f"compound,ri,note\nlimonene,1030,at {celsius}\n")
        assert ovens(local.import_values(file, temperature=celsius, curate=False, **US)) == [("isothermal", celsius)]
    with pytest.raises(InputError, match="these values are programmed"):
        local.import_values(file, temperature=130, regime="programmed", **US)
    ladder, peaks = write("l.csv", "carbon,rt\n10,3\n11,9\n"), write("run.csv", "compound,rt\nlinalool,5\n")
    options = ("--source", "Us", "--phase", "DB-1", "--temperature", 110, "--dead-time", 1, "--no-curate", "--json")
    [value] = rilib("import", "run", peaks, "--ladder", ladder, *options).report["summary"]["first_values"]
    assert (value["ri"], value["temperature_c"]) == (pytest.approx(1050), 110)  # log(4 / 2) / log(8 / 2)


def test_a_column_of_temperatures_makes_rows_isothermal_unless_they_say_otherwise(local, write, tmp_path):
    file = write(
        "a.csv", "compound,ri,regime,temperature\nlimonene,1020,,100\nlimonene,1030,,130\nnerol,1210,ramp,150\n"
    )
    report = local.import_values(file, **US)
    assert ovens(report) == [("isothermal", 100), ("isothermal", 130), ("programmed", None)]
    assert "isothermal_assumed" in codes(report)
    for name in ("out.msp", "out.mgf"):
        local.export(tmp_path / name, regime="isothermal", confirm="several_temperatures")
        again = local.import_values(tmp_path / name, source="Them", curate=False, dry_run=True)
        assert ovens(again) == [("isothermal", 100), ("isothermal", 130)]
