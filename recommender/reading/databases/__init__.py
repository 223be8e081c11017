"""SQLite and DuckDB files, and open DB-API connections."""
