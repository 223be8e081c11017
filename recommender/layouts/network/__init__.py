"""Layouts of networks. `ends` has a row of two node numbers for each link."""
