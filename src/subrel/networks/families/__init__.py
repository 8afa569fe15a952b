"""One module a family. Every module in this folder is loaded and registers its family."""
