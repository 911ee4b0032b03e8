"""The read-only site, as a Datasette plugin."""
