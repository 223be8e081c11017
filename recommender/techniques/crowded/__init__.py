"""Charts that rescue crowded or outlier-ridden points and lines."""
