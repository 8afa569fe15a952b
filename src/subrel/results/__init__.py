"""What the questions return, and how it is shown."""
