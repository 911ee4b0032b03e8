"""From files to checked ladders."""
