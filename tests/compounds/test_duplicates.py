import shlex


def table(*rows):
    return "source,compound,phase,ri\n" + "".join(f'{source},"{name}",DB-5,{ri}\n' for source, name, ri in rows)


def test_a_slip_is_proposed_only_where_all_else_agrees(library, write):
    pairs = [
        ("sabinyl acetate", 1290, "sabinyl actate", 1291),
        ("khusimene", 1455, "khusimone", 1456),  # another ending
        ("hexyl tiglate", 1330, "heptyl tiglate", 1331),  # another chain
        ("cis-myrtanol", 1250, "trans-myrtanol", 1252),
        ("α-santalene", 1416, "β-santalene", 1418),
        ("geranial", 1265, "geraniol", 1264),
        ("neryl isovalerate", 1590, "geranyl isovalerate", 1592),
        ("longicyclene", 1371, "longicylene", 1480),  # the RIs disagree
        ("unknown 1", 1700, "unknown 1", 1700),
    ]
    rows = [
        row for one, ri, other, other_ri in pairs for row in [("A", one, ri), ("C", one, ri), ("B", other, other_ri)]
    ]
    library.import_values(write("values.csv", table(*rows)))
    assert [(row["name"], row["into"]) for row in library.duplicates().rows] == [("sabinyl actate", "sabinyl acetate")]


def test_two_peaks_of_one_table_are_never_proposed(library, write):
    rows = [("A", "zizanene", 1500), ("A", "zizaene", 1501), ("B", "zizaene", 1500)]
    library.import_values(write("values.csv", table(*rows)))
    assert library.duplicates().rows == []


def test_a_general_name_is_proposed_only_if_one_isomer_fits(library, write):
    rows = [("A", "(E)-tagetone", 1140), ("A", "(Z)-tagetone", 1141), ("B", "tagetone", 1140)]
    rows += [("A", "(E)-salvene", 866), ("A", "(Z)-salvene", 800), ("B", "salvene", 866)]
    library.import_values(write("values.csv", table(*rows)))
    assert [{row["name"], row["into"]} for row in library.duplicates().rows] == [{"salvene", "(E)-salvene"}]


def test_a_shared_flat_structure_is_proposed_and_its_command_runs(rilib, write):
    smiles = "CC1CCC(C(C1)OC=O)C(C)C"
    write(
        "values.csv", f"source,compound,smiles,phase,ri\nA,mint ester,{smiles},DB-5,1240\nB,MF-2,{smiles},DB-5,1241\n"
    )
    rilib("import", "values", "values.csv")
    [row] = rilib("duplicates", "--json").report["rows"]
    assert "same connectivity" in row["evidence"]
    rilib(*shlex.split(row["command"])[1:])
    assert rilib("duplicates", "--json").report["rows"] == []
    assert [row["n_sources"] for row in rilib("search", 1240, "--phase", "DB-5", "--json").report["rows"]] == [2]


def test_a_slip_is_proposed_though_only_it_has_a_descriptor(library, write):
    library.import_values(write("values.csv", table(("A", "myrcene", 991), ("B", "β-Mycrene", 991))))
    assert [(row["name"], row["into"]) for row in library.duplicates().rows] == [("β-mycrene", "myrcene")]
