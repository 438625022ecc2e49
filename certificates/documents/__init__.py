"""From the content of a certificate to its bytes: PDF, DCC, seal, label and exports. Nothing here uses the database."""
