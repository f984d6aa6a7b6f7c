"""The prover of soundness: a rule file is proved for formulas of every size, or refuted."""
