"""What was measured: labels as typed, and the compounds and analytes that are derived from them."""

from rilib.store.tables.base import Table, col, ref, serial


class Label(Table, table=True):
    """One distinct identity, as a file gave it."""

    id: int = serial()
    name: str = col("Name as typed")
    synonyms: str | None = col("Other names given with it, one a line")
    cas: str | None = col("CAS number as typed")
    inchi: str | None = col("InChI as typed")
    inchikey: str | None = col("InChIKey as typed")
    smiles: str | None = col("SMILES as typed")
    formula: str | None = col("Formula as typed")
    derivative: str | None = col("Derivative as typed")
    peak_label: str | None = col("Peak label as typed")
    source_id: int | None = ref(
        "source", "For a name that is no identity: the source that it belongs to", optional=True
    )
    ri: float | None = col("For a numbered unknown that came in before format 0003: its rounded retention index")
    digest: str = col("Checksum of what makes it distinct", unique=True)
    evidence: str | None = col("What its identifiers and the offline dictionary establish, as JSON")
    withdrawn: bool = col("Derived: no measurement in force carries it")
    conflict: str | None = col("Derived: how its identifiers contradict each other")
    analyte_id: int | None = ref("analyte", "Derived: the analyte that it names", optional=True, index=True)
    compound_number: int | None = col("The number that its compound got; after a merge, that leads to the survivor")
    analyte_number: int | None = col("The number that its analyte got")


class Compound(Table, table=True):
    """A chemical compound. Derived from the labels that name it."""

    id: int = serial()
    name: str = col("Preferred name")
    pool_id: int = col(
        "Number of the compound that stands for it and its enantiomer; its own, if it has none", index=True
    )
    cas: str | None = col("CAS number; any others are among its synonyms")
    inchi: str | None = col("InChI")
    inchikey: str | None = col("InChIKey")
    smiles: str | None = col("SMILES")
    formula: str | None = col("Molecular formula")
    exact_mass: float | None = col("Monoisotopic mass, Da")
    looked_up: bool = col("Whether the structure comes from the offline dictionary, not from a source")
    withdrawn: bool = col("Whether only undone imports name it")
    source_id: int | None = col("For an unknown that no curator has identified: the number of the source that saw it")


class Synonym(Table, table=True):
    """A name, CAS number or InChIKey by which a compound is found. Derived."""

    compound_id: int = ref("compound", "The compound", cascade=True, primary_key=True)
    text: str = col("As written", primary_key=True)
    kind: str = col("name (as a value was labelled), synonym (given beside a name), cas or inchikey")
    key: str = col("Its normal form, for look-up", index=True)


class Statement(Table, table=True):
    """What a curator has stated about a compound, and still holds. Derived from the decisions."""

    compound_id: int = ref("compound", "The compound", cascade=True, primary_key=True)
    kind: str = col("name, cas, structure, synonym or property", primary_key=True)
    key: str = col("A property's name, or a synonym in lower case; empty for the others", primary_key=True)
    text: str | None = col("The value; of a structure, the SMILES. NULL if the curator has removed it")
    decision_id: int = col("Number of the decision that stated it")


class Analyte(Table, table=True):
    """What actually elutes: a compound, its derivative and which of its peaks. Derived."""

    id: int = serial()
    compound_id: int = ref("compound", "The compound", index=True)
    name: str = col("The compound's name with the derivative and peak label")
    derivative: str | None = col("Derivative, such as 2 TMS")
    peak_label: str | None = col("Which peak, such as major or syn")
    pool_id: int = ref("analyte", "The analyte that holds its consensus on achiral phases", index=True)
    pool_name: str = col("The name under which that consensus is shown")
    peak_of: int | None = col("For a further peak that a table lists for one analyte: that one's number", index=True)
