"""Claims that come down to counting or to numbers: Z3 proves each step of the argument."""
