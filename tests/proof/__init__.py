"""Proofs, by Frama-C's Eva, that generated C has no undefined behaviour."""
