"""A proven floor under the error of every diode model of a curve. docs/proof.md has the argument."""
