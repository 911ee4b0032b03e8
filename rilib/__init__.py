"""rilib: a lab's own gas-chromatography retention index library."""
