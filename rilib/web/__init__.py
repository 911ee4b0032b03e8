"""The web site: a Datasette plugin, and `serve`."""
