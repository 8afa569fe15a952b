"""The public objects. They read the user's words and files, and put the questions."""
