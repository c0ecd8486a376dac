"""Axioms to tgds, constraints and keys."""
