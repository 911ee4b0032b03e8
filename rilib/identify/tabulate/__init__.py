"""`tabulate`: the runs of a study as one table of compounds by samples."""
