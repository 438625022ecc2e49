"""From a submitted session to a certificate: its content, the release checks, and approval."""
