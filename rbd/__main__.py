"""Run the command line, as in `python -m rbd solve model.dot`."""

from .cli import main

if __name__ == "__main__":
    main()
