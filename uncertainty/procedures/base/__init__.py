"""What every procedure is made of."""
