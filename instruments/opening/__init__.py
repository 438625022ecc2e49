"""Opening a calibration that is like another, or that follows a work instruction."""
