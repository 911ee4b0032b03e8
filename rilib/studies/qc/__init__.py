"""Quality control: each method's health over time."""
