"""What a caller gives for an option: a path, typed text, or a Python object."""
