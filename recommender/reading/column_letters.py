"""Columns as a spreadsheet names them: A, B, …, Z, AA."""


def column_letters(column: int) -> str:
    """The letters of a column that is counted from 0."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(65 + last)


def column_number(letters: bytes) -> int:
    """The place of a column, counted from 1."""
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1][:8]))
