"""`python -m pvnb` is the `pvnb` command."""

from pvnb.cli._main import main

if __name__ == "__main__":
    main()
