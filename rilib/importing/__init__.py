"""From files to retention indices, and from there into a library."""
