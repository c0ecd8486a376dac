"""A proof to words, text and pictures."""
