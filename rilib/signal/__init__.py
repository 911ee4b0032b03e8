"""The arithmetic of a GC-MS run's signal: ion traces, peaks, spectra and homologous series."""
