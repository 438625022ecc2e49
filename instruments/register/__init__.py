"""The register: customers, instruments and standards."""
