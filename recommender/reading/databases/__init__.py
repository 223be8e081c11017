"""SQLite and DuckDB files, PostgreSQL, and open DB-API connections."""
