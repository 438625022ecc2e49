"""The client behind `calibration-lab push`. It speaks to the REST API and needs no database."""
