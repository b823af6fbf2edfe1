"""The compiled likelihood of the GARCH model, and the search for its maximum."""
