"""What is written on a sheet: its `store`, and services for `editing` by hand and `pushing` from a rig or a file."""
