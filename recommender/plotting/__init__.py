"""From marks to a figure: scales, axes, colours, labels, legends, panels and the theme."""
