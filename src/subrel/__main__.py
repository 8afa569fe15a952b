"""Lets ``python -m subrel`` run the command."""

from subrel.cli import main

if __name__ == "__main__":
    main()
