"""One module for each kind of file that rilib writes for other programs."""
