"""The page on which a calibration is checked, submitted, and approved or sent back."""
