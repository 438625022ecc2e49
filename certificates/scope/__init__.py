"""The scope of accreditation, and the statements on the cover."""
