"""Evidence that this installation computes the published examples rightly (ISO/IEC 17025 7.11)."""
