"""Permanent numbers, tables that are imported again, and corrected methods."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    _permanent_numbers()
    _tables_imported_again()
    _corrected_methods()
    _values_moved_to_other_methods()
    _fits_by_temperature_and_method()
    _structure_check()
    _statements()


def _structure_check() -> None:
    op.create_table(
        "structure_range",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("analyte_id", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.String(), nullable=False) for name in ("phase_family", "scale", "regime")),
        sa.Column("temperature_c", sa.Float(), nullable=True),
        sa.Column("smiles", sa.String(), nullable=False),
        *(sa.Column(name, sa.Float(), nullable=False) for name in ("low", "high")),
        sa.Column("alike", sa.String(), nullable=False),
        sa.Column("helped_by", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["analyte_id"], ["analyte.id"], "fk_structure_range_analyte_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name="pk_structure_range"),
    )
    op.create_index("ix_structure_range_analyte_id", "structure_range", ["analyte_id"])
    op.create_table(
        "structure_descriptors",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        *(sa.Column(name, sa.String(), nullable=False) for name in ("smiles", "derivative")),
        sa.Column("descriptors", sa.String(), nullable=True),
        sa.Column("rilib_version", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_structure_descriptors"),
    )


def _statements() -> None:
    op.create_index("ix_compound_pool_id", "compound", ["pool_id"])
    op.create_table(
        "statement",
        sa.Column("compound_id", sa.Integer(), nullable=False),
        *_columns(sa.String, "kind key text?"),
        sa.Column("decision_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["compound_id"], ["compound.id"], "fk_statement_compound_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("compound_id", "kind", "key", name="pk_statement"),
    )


def _permanent_numbers() -> None:
    op.add_column("label", sa.Column("compound_number", sa.Integer(), nullable=True))
    op.add_column("label", sa.Column("analyte_number", sa.Integer(), nullable=True))
    op.execute(
        "UPDATE label SET analyte_number = analyte_id, "
        "compound_number = (SELECT compound_id FROM analyte WHERE analyte.id = label.analyte_id)"
    )
    op.create_table(
        "flag_number",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_flag_number"),
        sa.UniqueConstraint("key", name="uq_flag_number_key"),
    )
    op.execute("INSERT INTO flag_number (id, key) SELECT id, key FROM flag")


def _tables_imported_again() -> None:
    op.add_column("import", sa.Column("continues", sa.Integer(), nullable=True))
    with op.batch_alter_table("decision") as decision:
        decision.drop_constraint(op.f("ck_decision_action"), type_="check")


def _corrected_methods() -> None:
    op.add_column("method", sa.Column("imported_phase_id", sa.Integer(), nullable=True))
    op.execute("UPDATE method SET imported_phase_id = phase_id")


def _values_moved_to_other_methods() -> None:
    for table in ("measurement", "run", "ladder"):
        op.add_column(table, sa.Column("imported_method_id", sa.Integer(), nullable=True))
        op.execute(f"UPDATE {table} SET imported_method_id = method_id WHERE method_id IS NOT NULL")


def _fits_by_temperature_and_method() -> None:
    """These tables are derived, and an upgrade fills them again."""
    for table in ("consensus", "candidate", "source_value", "source_effect"):
        op.drop_table(table)
    conditions = ["phase_family", "scale", "regime"]
    at_temperature = [*conditions, "temperature_key"]
    _derived_table(
        "consensus",
        ["analyte_id", *at_temperature],
        *_columns(sa.Float, "ri tolerance"),
        *_columns(sa.Integer, "n n_sources"),
        *_columns(sa.Float, "median mad? mean sd? minimum maximum uncertainty sd_within? sd_between?"),
        *_columns(sa.String, "grade"),
        *_columns(sa.Boolean, "assumed"),
        sa.CheckConstraint("tolerance > 0", name=op.f("ck_consensus_tolerance")),
    )
    _derived_table(
        "candidate",
        ["analyte_id", *at_temperature],
        *_columns(sa.String, "name"),
        *_columns(sa.Float, "ri tolerance"),
        *_columns(sa.Integer, "n n_sources"),
        *_columns(sa.String, "grade"),
        *_columns(sa.Boolean, "assumed flagged"),
        *_columns(sa.Integer, "compound_id"),
        *_columns(sa.String, "derivative? formula?"),
        *_columns(sa.Float, "exact_mass?"),
        *_columns(sa.String, "cas? inchikey?"),
        sa.CheckConstraint("tolerance > 0", name=op.f("ck_candidate_tolerance")),
    )
    op.create_index("ix_candidate_window", "candidate", [*conditions, "ri"])
    op.create_index("ix_candidate_widest", "candidate", [*conditions, "tolerance"])
    _derived_table(
        "source_value",
        ["analyte_id", *at_temperature, "source_id"],
        *_columns(sa.Float, "ri"),
        *_columns(sa.Integer, "n"),
        *_columns(sa.Float, "expected_ri tolerance"),
        *_columns(sa.Boolean, "assumed"),
        with_rowid=False,
    )
    _derived_table(
        "source_effect",
        ["source_id", *at_temperature],
        *_columns(sa.Float, "bias sd"),
        *_columns(sa.Integer, "n_analytes"),
    )
    _derived_table(
        "method_value",
        ["analyte_id", *conditions, "source_id", "method_id"],
        *_columns(sa.Float, "ri tolerance"),
        *_columns(sa.Boolean, "assumed"),
        *_columns(sa.Integer, "n n_batches"),
        with_rowid=False,
    )
    _derived_table(
        "method_effect", ["source_id", "method_id", *conditions], *_columns(sa.Float, "bias shift tolerance")
    )


def _derived_table(name: str, key: list[str], *rest: sa.schema.SchemaItem, with_rowid: bool = True) -> None:
    """Each column of the key is text, or else the number of a record with which the row goes."""
    references = [
        sa.ForeignKeyConstraint(
            [column], [f"{column.removesuffix('_id')}.id"], name=f"fk_{name}_{column}", ondelete="CASCADE"
        )
        for column in key
        if column.endswith("_id")
    ]
    op.create_table(
        name,
        *(sa.Column(column, sa.Integer() if column.endswith("_id") else sa.String(), nullable=False) for column in key),
        sa.Column("temperature_c", sa.Float(), nullable=True),
        *rest,
        *references,
        sa.PrimaryKeyConstraint(*key, name=f"pk_{name}"),
        sqlite_with_rowid=with_rowid,
    )


def _columns(kind: type[sa.types.TypeEngine[Any]], names: str) -> list[sa.Column[Any]]:
    """A name that ends in ? may be NULL."""
    return [sa.Column(name.rstrip("?"), kind(), nullable=name.endswith("?")) for name in names.split()]
