"""From cells to typed columns: numbers, times, categories and their kinds."""
