"""The compute app. `gum` and `procedures` are plain Python and work from a notebook; the rest is Django."""
