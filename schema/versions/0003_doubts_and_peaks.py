"""Disputed values, records' own fields, and what recognises a table that is imported again."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    _compilations()


def _compilations() -> None:
    op.add_column("measurement", sa.Column("compiled_n", sa.Integer(), nullable=True))
    op.add_column("measurement", sa.Column("compiled_sd", sa.Float(), nullable=True))
