"""Reported figures as HTML, SVG and text. This formats figures and computes none."""
