"""The import pages: upload, preview, confirm."""
