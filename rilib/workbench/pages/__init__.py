"""A module for each page. `show` makes the page, and `ACTIONS` has what its buttons do."""
