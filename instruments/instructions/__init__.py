"""Work instructions: writing and approving them, and calibrating by them."""
