"""The library as a table, or as another program's library."""
