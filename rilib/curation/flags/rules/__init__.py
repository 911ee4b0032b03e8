"""The flag rules: functions that take FittedValues and yield Suspicions. flags/raising.py lists them in order."""
