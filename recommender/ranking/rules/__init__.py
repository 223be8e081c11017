"""The named rules by which discoveries are scored, a module for each thing that they judge."""
