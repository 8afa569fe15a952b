"""Networks from files. `recognition` finds the format, and hands the text to its reader."""
