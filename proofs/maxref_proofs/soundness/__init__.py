"""The prover for rule schemas: each is proved for formulas of every size, or refuted."""
