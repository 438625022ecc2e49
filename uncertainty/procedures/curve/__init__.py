"""The parts of `calibration-curve`."""
