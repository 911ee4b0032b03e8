"""The analysts' jobs: which compound fits."""
