"""Alembic's environment. rilib hands over an open connection; see rilib/store/migrate.py."""

from alembic import context

options = context.config.attributes
if context.is_offline_mode():
    context.configure(dialect_name="sqlite", literal_binds=True)
else:
    context.configure(options["connection"], target_metadata=options.get("metadata"), render_as_batch=True)
with context.begin_transaction():
    context.run_migrations()
