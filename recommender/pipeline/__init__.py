"""From a specification to a measured figure: filter, derive, fold, split, tune and draw."""
