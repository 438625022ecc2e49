"""The parts of `proof-strength`."""
