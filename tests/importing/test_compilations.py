"""A compilation's count and deviation are read, kept, shown and exported."""

import pytest

MSP = "Name: limonene\n{}\nNum Peaks: 1\n68 999\n"


def kept(library):
    return [(row["ri"], row["compiled_sd"], row["compiled_n"]) for row in library.show("limonene").rows]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,ri\nlimonene,1030/2/1004\n", (1030, 2, 1004)),
        ("name,ri\nlimonene,SemiStdNP=1030/0/3\n", (1030, 0, 3)),
        ("name,ri\nlimonene,1030 ± 2 (1004)\n", (1030, 2, 1004)),
        ("name;ri\nlimonene;1030,5/2,5/14\n", (1030.5, 2.5, 14)),
        ("name,RI,n,SD\nlimonene,1030,1004,2.5\n", (1030, 2.5, 1004)),
        ("name,RI,CAS,S.D.,min,n\nlimonene,1030,138-86-3,2.5,1020,7\n", (1030, 2.5, 7)),
        ("name,RI,Mean %,SD,n\nlimonene,1030,12.5,0.4,3\n", (1030, None, None)),
        ("SD,n,RI,name\n2.5,1004,1030,limonene\n", (1030, 2.5, 1004)),
        ("name,Area,SD,RI\nlimonene,12.5,0.4,1030\n", (1030, None, None)),
        ("N,name,RI\n1,limonene,1030\n", (1030, None, None)),
        ("name,RI,n,SD\nlimonene,1030,many,-\n", (1030, None, None)),
        (MSP.format("Comments: SemiStdNP=1030/2/1004"), (1030, 2, 1004)),
        (MSP.format("RI: 1030\nComments: SemiStdNP=1030/2/1004"), (1030, 2, 1004)),
        (MSP.format("Retention_index: 1030/2/1004"), (1030, 2, 1004)),
    ],
)
def test_each_way_of_writing_them_is_read(loaded, text, expected):
    library = loaded(text, source="Book", phase="DB-5")
    assert kept(library) == [expected]
    assert library.show("limonene").summary["consensus"][0]["n_sources"] == 1


def test_they_come_back_from_an_export_and_are_verified(library, write, tmp_path, loaded):
    library.import_values(write("b.csv", "name,ri\nlimonene,1030/2/1004\nnonanal,1104\n"), source="Book", phase="DB-5")
    assert library.verify().summary["ok"]
    library.export(tmp_path / "out.csv", level="measurements")
    assert kept(loaded((tmp_path / "out.csv").read_bytes())) == [(1030, 2, 1004)]
