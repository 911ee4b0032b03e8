"""What the structure check works out. All of it can be recomputed, and none of it is a measurement."""

from rilib.store.tables.base import Table, col, ref, serial


class StructureRange(Table, table=True):
    """An estimate: where its structure says that an analyte elutes. No consensus, search or export uses it."""

    __tablename__ = "structure_range"

    id: int = serial()
    analyte_id: int = ref("analyte", "The analyte", cascade=True, index=True)
    phase_family: str = col("Phase family")
    scale: str = col("Index scale")
    regime: str = col("Oven: programmed or isothermal")
    temperature_c: float | None = col("Temperature of an isothermal oven, where it is known, °C")
    smiles: str = col("The structure that it was estimated for")
    low: float = col("Lowest plausible retention index")
    high: float = col("Highest plausible retention index")
    alike: str = col("The most alike compounds that have a value, with that value")
    helped_by: str | None = col("The non-polar phase family, if the estimate rests on the analyte's value there")


class StructureDescriptors(Table, table=True):
    """A structure as the numbers that the structure check fits, kept because they are slow to work out."""

    __tablename__ = "structure_descriptors"

    id: int = serial()
    smiles: str = col("SMILES of the compound")
    derivative: str = col("Derivative, such as 2 TMS; empty for none")
    descriptors: str | None = col("The numbers, as JSON; none for a structure that the check cannot judge")
    rilib_version: str = col("Version of rilib that worked them out")
