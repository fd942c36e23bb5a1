"""The default method, which runs the others in stages."""
