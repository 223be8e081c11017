"""The charts that everyone knows."""
