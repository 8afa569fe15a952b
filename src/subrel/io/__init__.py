"""Files in and out. All tables and lists pass through `text` and `table`."""
