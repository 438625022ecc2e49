"""Opening a session and laying out its sheet."""
