"""Lets ``python -m osmtabu`` stand in for the ``osmtabu`` command."""

from osmtabu._cli.app import main

if __name__ == "__main__":
    main()
