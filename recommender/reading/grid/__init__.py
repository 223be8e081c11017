"""Finding the table in rows of cells: its header, its body and the notes around it."""
