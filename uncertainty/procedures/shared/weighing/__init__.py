"""What the methods for balances share: weights, weighing ranges, test loads and the eccentricity test."""
