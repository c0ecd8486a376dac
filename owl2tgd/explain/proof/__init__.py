"""A few facts and rules to a minimal proof."""
