"""The public objects. They read the user's options and files, and call the questions."""
