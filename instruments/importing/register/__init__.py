"""Customers, instruments and standards from a spreadsheet."""
