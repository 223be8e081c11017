"""Typed questions to specifications, by reading the words against one table. See docs/asking.md."""
