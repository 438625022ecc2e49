"""API tokens: made and revoked in the browser, shown once and stored hashed."""
