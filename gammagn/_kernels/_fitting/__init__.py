"""Likelihoods, and the searches on them."""
