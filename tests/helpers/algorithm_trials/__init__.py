"""Random small algorithms, decided by the prover and run by a brute force that knows no maxref."""
