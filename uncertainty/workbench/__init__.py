"""The page on which a budget is typed, evaluated and saved as a template."""
