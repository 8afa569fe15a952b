"""The one way from text to a table: its cells, its header, and an account of its columns."""
