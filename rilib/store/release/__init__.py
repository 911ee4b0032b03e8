"""The scratch copy that becomes a release. It is always SQLite. Never use these modules on a working library."""
