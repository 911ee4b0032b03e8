"""Permanent numbers, tables that are imported again, and corrected methods."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    _permanent_numbers()
    _tables_imported_again()
    _corrected_methods()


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
