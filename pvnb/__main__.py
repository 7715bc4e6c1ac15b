"""`python -m pvnb` is the `pvnb` command."""

from pvnb.cli import main

if __name__ == "__main__":
    main()
