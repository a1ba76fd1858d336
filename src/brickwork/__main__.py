"""`python -m brickwork`."""

from brickwork.cli import main

if __name__ == "__main__":
    main()
