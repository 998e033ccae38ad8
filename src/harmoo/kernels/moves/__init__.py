"""Making new points from old ones."""
