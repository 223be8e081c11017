"""Maps of regions and of positions."""
