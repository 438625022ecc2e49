"""The parts of the `budget` procedure, which evaluates any model that a laboratory types."""
