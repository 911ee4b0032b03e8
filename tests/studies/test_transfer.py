import numpy as np
import pytest
from pytest import approx

from rilib.library import Library
from rilib.model.errors import InputError, NotFoundError
from rilib.store import session

OLD = {
    "alpha-pinene": 935,
    "myrcene": 990,
    "limonene": 1029,
    "linalool": 1099,
    "camphor": 1145,
    "borneol": 1167,
    "carvone": 1244,
    "thymol": 1291,
    "eugenol": 1357,
    "beta-caryophyllene": 1420,
    "guaiol": 1597,
}
SHARED = [name for name in OLD if name not in ("borneol", "guaiol")]
NOISE = dict(zip(OLD, [0.3, -0.4, 0.1, 0.5, -0.3, 0, -0.2, 0.4, -0.5, 0.1, 0], strict=True))
FAMES = {"octanoate": 1125, "decanoate": 1324, "dodecanoate": 1523, "tetradecanoate": 1724, "hexadecanoate": 1925}


def on_new(ri):
    return 1.02 * ri - 15


@pytest.fixture(scope="module")
def built():
    """A copy of each library that has been made, by its table of values."""
    return {}


@pytest.fixture
def two_systems(write, tmp_path, built):
    def two_systems(library=None, phase="HP-5MS", shared=SHARED, **wrong):
        lines = [f"Here,GC-1,{name},DB-5,{ri}" for name, ri in OLD.items()]
        lines += [f"There,GC-2,{n},{phase},{on_new(OLD[n]) + NOISE[n] + wrong.get(n, 0):.2f}" for n in shared]
        table, file = "\n".join(["source,method,compound,phase,ri", *lines]), tmp_path / "rilib.db"
        if library:
            library.import_values(write("v.csv", table))
            return library
        if table not in built:
            Library(file).import_values(write("v.csv", table))
            built[table] = file.read_bytes()
        return Library(write("rilib.db", built[table]))

    return two_systems


@pytest.fixture
def both(write):
    """A run in which an alkane index of 100 n elutes at n minutes."""
    lines = [f"methyl {name},{ri / 100}" for name, ri in FAMES.items()] + [f"n-C{n},{n}" for n in range(10, 21)]
    return write("both.csv", "\n".join(["compound,rt", "solvent,2.1", *lines]))


def by_index(report):
    return {row["before"]: row for row in report.rows}


def test_the_mapping_predicts_compounds_that_the_new_system_has_not_run(two_systems, library):
    report = two_systems(library).transfer("GC-2", from_="GC-1", degree=1)
    old, new = (np.array([OLD[name] for name in SHARED]), np.array([on_new(OLD[n]) + NOISE[n] for n in SHARED]))
    misses = [new[at] - np.polyval(np.polyfit(np.delete(old, at), np.delete(new, at), 1), old[at]) for at in range(9)]
    assert report.summary["coefficients"] == approx(np.polyfit(old, new, 1)[::-1])
    assert report.summary["loo_error"] == approx(np.sqrt(np.mean(np.square(misses))))
    borneol = by_index(report)[1167]
    assert (borneol["ri"], borneol["phase"], borneol["note"]) == (approx(on_new(1167), abs=0.3), "HP-5MS", None)


def test_tolerances_widen_and_more_so_outside_the_shared_range(two_systems):
    library = two_systems()
    rows = by_index(library.transfer("GC-2", from_="GC-1"))
    own = {ri: library.search(ri, phase="DB-5", window=10).rows[0]["tolerance"] for ri in (1167, 1597)}
    added = {ri: np.sqrt(rows[ri]["tolerance"] ** 2 - own[ri] ** 2) for ri in own}
    assert 0.7 < added[1167] < abs(rows[1597]["ri"] - on_new(1597)) < added[1597]
    assert rows[1597]["note"] == "extrapolated"


def test_the_new_systems_own_values_never_predict_themselves(two_systems):
    library = two_systems()
    of_library, of_method = library.transfer("there"), library.transfer("GC-2", from_="here")
    assert of_library.summary["loo_error"] == of_method.summary["loo_error"]
    assert by_index(of_library)[1167]["ri"] == approx(on_new(1167), abs=0.3)


def test_an_alkane_keeps_its_index(two_systems, write):
    library = two_systems()
    library.import_values(write("alkane.csv", "compound,ri\ndodecane,1200"), source="Here", method="GC-1")
    dodecane = by_index(library.transfer("GC-2", from_="GC-1"))[1200]
    assert (dodecane["ri"], dodecane["note"]) == (1200, "marker")


def test_a_misidentified_compound_is_named_and_left_out(two_systems):
    report = two_systems(camphor=25).transfer("GC-2", from_="GC-1")
    assert [each.message.split()[0].lower() for each in report.findings if each.code == "misfit"] == ["camphor"]
    assert by_index(report)[1145]["ri"] == approx(on_new(1145), abs=0.4)


@pytest.mark.parametrize(("phase", "start"), [("DB-WAX", "GC-1"), ("DB-1", "GC-1"), ("DB-WAX", None)])
def test_unlike_phases_are_refused(two_systems, phase, start):
    with pytest.raises(InputError) as refusal:
        two_systems(phase=phase).transfer("GC-2", from_=start)
    assert refusal.value.code == "unlike_phases"


def test_too_few_compounds_the_same_system_and_an_unknown_one_are_refused(two_systems):
    library = two_systems(shared=SHARED[:3])
    with pytest.raises(InputError, match="share 3"):
        library.transfer("GC-2", from_="GC-1")
    with pytest.raises(InputError, match="share values"):
        library.transfer("GC-1", from_="Here")
    with pytest.raises(NotFoundError, match="rilib list methods"):
        library.transfer("GC-3")


@pytest.mark.parametrize("file", ["new.csv", "new.xlsx"])
def test_the_export_reads_back_and_stays_out_of_the_consensus(two_systems, rilib, tmp_path, file):
    library = two_systems()
    before = library.search(1167, phase="DB-5").rows
    rows = rilib("transfer", "--from", "GC-1", "--to", "GC-2", "-o", file, "--plot", "fit.png", "--json").report["rows"]
    library.import_values(tmp_path / file)
    with session.transaction(library._location) as db:
        stored = db.rows("SELECT ri, status FROM measurement WHERE origin = 'transferred' ORDER BY ri")
        assert db.value("SELECT COUNT(DISTINCT analyte_id) FROM measurement") == len(OLD)
    assert stored == [{"ri": row["ri"], "status": "estimated"} for row in rows]
    assert library.search(1167, phase="DB-5").rows == before
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("scale", "values"), [("fame", (1000, 1100, 1800)), ("fiehn", (381020, 434120, 747420))])
def test_fame_and_fiehn_values_go_to_the_alkane_scale(write, both, rilib, scale, values):
    table = "compound,ri\nlinalool,{}\nthymol,{}\nguaiol,{}".format(*values)
    rilib("import", "values", write("v.csv", table), "--source", "A", "--phase", "DB-5", "--scale", scale)
    report = rilib("transfer", "--both", both, "--phase", "DB-5", "--plot", "fit.svg", "--json").report
    found = [(row["ri"], row["scale"], row["origin"]) for row in report["rows"]]
    assert found == [(1324, "alkane", "converted"), (1423.5, "alkane", "converted")]
    assert all(1 < row["tolerance"] < 50 for row in report["rows"])
    assert [each["message"].split()[0].lower() for each in report["findings"] if each["code"] == "not_converted"] == [
        "guaiol"
    ]


def test_a_run_with_one_series_is_refused(write, rilib):
    rilib("import", "values", write("v.csv", "compound,ri\nlinalool,800"), "--source=A", "--phase=DB-5", "--scale=fame")
    alkanes = write("alkanes.csv", "compound,rt\ndecane,5\nundecane,6\ndodecane,7")
    assert "methyl decanoate" in rilib("transfer", "--both", alkanes, "--phase", "DB-5", code=1).output
    assert "with --phase" in rilib("transfer", "--both", alkanes, code=1).output


def runs_of(*systems):
    """A table of values from (source, batch, shift, names)."""
    lines = [f"{source},{batch},{n},DB-5,{OLD[n] + shift}" for source, batch, shift, names in systems for n in names]
    return "\n".join(["source,batch,compound,phase,ri", *lines])


def predicted(report):
    return {row["name"].lower(): row["ri"] for row in report.rows}


def test_the_middle_of_two_sides_is_not_transferred_where_the_lab_decides(library, write):
    table = runs_of(("Us", 1, 0, OLD), ("Paper", 1, 0, SHARED), ("Paper", 1, 90, ["borneol"]), ("New", 1, 4, SHARED))
    library.import_values(write("v.csv", table))
    disputed = library.transfer("New")
    assert "borneol" not in predicted(disputed)
    assert [each.code for each in disputed.findings if "borneol" in each.message.lower()] == ["disputed"]
    library.init(lab="Us")
    assert predicted(library.transfer("New"))["borneol"] == approx(1167 + 4)


def test_values_that_are_held_back_are_not_transferred(library, write):
    good = [("A", 1, 0, OLD), ("B", 1, 0, SHARED), ("C", 1, 0, SHARED), ("New", 1, 4, SHARED)]
    library.import_values(write("v.csv", runs_of(*good, ("Misnumbered", 1, 100, OLD))))
    report = library.transfer("New")
    assert predicted(report)["borneol"] == approx(1167 + 4)
    assert "held_back" in [each.code for each in report.findings]
    for systems in ({"to": "Misnumbered"}, {"to": "New", "from_": "Misnumbered"}):
        with pytest.raises(InputError, match="held back"):
            library.transfer(**systems)
    library.accept(rule="shifted_source", reason="Another oven programme")
    assert predicted(library.transfer("Misnumbered", from_="A"))["borneol"] == approx(1167 + 100)
