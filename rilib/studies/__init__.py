"""Studies of the library's values: between labs, over time, and from one system to another."""
