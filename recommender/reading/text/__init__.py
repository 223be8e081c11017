"""Text files: encodings, delimited text, JSON and HTML tables."""
