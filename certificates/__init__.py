"""Review, release checks, numbering, the certificate and its public verification."""
