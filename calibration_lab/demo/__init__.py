"""The sample laboratory, built from the worked examples through the same services as a real one."""
