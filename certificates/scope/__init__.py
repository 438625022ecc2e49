"""The scope of accreditation, and the laboratory's own wording for the cover."""
