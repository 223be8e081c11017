"""Dashboards: which charts go on one, where they stand, and each tuned to the room it has."""
