"""What differs between two libraries, and why."""
