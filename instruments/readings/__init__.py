"""The stored revisions of a sheet's rows. `instruments.editing` and `instruments.pushing` change them."""
