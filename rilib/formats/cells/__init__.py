"""What one cell or header means: text, numbers, dates, spectra."""
