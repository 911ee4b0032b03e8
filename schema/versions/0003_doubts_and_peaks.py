"""Disputed values, records' own fields, and what recognises a table that is imported again."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    _compilations()
    _library_records()
    _peaks()
    _disputes()


def _compilations() -> None:
    op.add_column("measurement", sa.Column("compiled_n", sa.Integer(), nullable=True))
    op.add_column("measurement", sa.Column("compiled_sd", sa.Float(), nullable=True))


def _disputes() -> None:
    for table in ("consensus", "candidate"):
        op.add_column(table, sa.Column("disputed", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("flag_member", sa.Column("side", sa.Integer(), nullable=True))
    op.add_column("flag_member", sa.Column("held_back", sa.Boolean(), nullable=False, server_default=sa.false()))
    conditions = ["phase_family", "scale", "regime", "temperature_key"]
    op.create_table(
        "disputed_value",
        sa.Column("analyte_id", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.String(), nullable=False) for name in conditions),
        *(sa.Column(name, sa.Integer(), nullable=False) for name in ("side", "source_id")),
        sa.Column("temperature_c", sa.Float(), nullable=True),
        *(sa.Column(name, sa.Float(), nullable=False) for name in ("ri", "tolerance")),
        sa.Column("n", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["analyte_id"], ["analyte.id"], "fk_disputed_value_analyte_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["source_id"], ["source.id"], "fk_disputed_value_source_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("analyte_id", *conditions, "side", "source_id", name="pk_disputed_value"),
    )


def _library_records() -> None:
    op.create_table(
        "library_record",
        sa.Column("measurement_id", sa.Integer(), nullable=False),
        sa.Column("fields", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["measurement_id"], ["measurement.id"], "fk_library_record_measurement_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("measurement_id", name="pk_library_record"),
    )


def _peaks() -> None:
    op.add_column("compound", sa.Column("source_id", sa.Integer(), nullable=True))
    op.add_column("analyte", sa.Column("peak_of", sa.Integer(), nullable=True))
    op.create_index("ix_analyte_peak_of", "analyte", ["peak_of"])
