"""Random bits, the Ziggurat's table, and draws."""
