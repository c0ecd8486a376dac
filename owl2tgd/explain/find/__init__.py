"""What there is to prove, and the stored facts behind it."""
