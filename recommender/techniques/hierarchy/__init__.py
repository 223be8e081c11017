"""Charts of trees: treemap, sunburst, Gyrolayout and summary tree."""
