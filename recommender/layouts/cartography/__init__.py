"""Maps: equal-area projections, and outlines in pixels."""
