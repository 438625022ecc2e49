"""The pages of issued certificates, for staff and for the public."""
