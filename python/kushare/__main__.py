"""Runs the command line as ``python -m kushare``."""

from kushare.cli import main

if __name__ == "__main__":
    main()
