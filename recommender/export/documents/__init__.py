"""Charts and boards as PowerPoint, Excel and PDF files."""
