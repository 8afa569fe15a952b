"""Every option and every command, declared once in `table`.

The command line, the API and the reports all read that table.
"""
