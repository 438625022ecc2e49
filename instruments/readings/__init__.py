"""What is written on a sheet: its `store`, and the services for `editing` by hand and `pushing` from a rig or a file."""
