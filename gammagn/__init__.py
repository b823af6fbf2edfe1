"""The gamma-order generalized normal distribution."""
