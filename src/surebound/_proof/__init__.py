"""All that a proved bound rests on. docs/proofs.md gives each step as a numbered lemma."""
