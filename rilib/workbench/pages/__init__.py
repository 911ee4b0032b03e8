"""The workbench's pages, by subject. Each module ends with its `PAGES`; visit.Page says how to add one."""
