"""Charts of links between things."""
