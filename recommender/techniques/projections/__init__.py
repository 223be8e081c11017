"""Charts that lay rows of many columns on a plane: the flat and the multilevel map."""
