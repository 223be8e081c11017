"""Worker processes: calls that may crash, or be ended at a limit, without harm to the caller."""
