"""The analysts' jobs: which compound fits, and is the instrument sound."""
