"""From retention times to retention indices."""
