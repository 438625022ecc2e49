"""What the force methods share."""
