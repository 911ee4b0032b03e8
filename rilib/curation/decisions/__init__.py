"""What curators decide, and carrying it out."""
