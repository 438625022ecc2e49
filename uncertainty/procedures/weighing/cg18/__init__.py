"""The parts of EURAMET cg-18 v4.0."""
