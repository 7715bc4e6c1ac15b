"""Judging anyone's result. Its public names are those of `pvnb`."""
