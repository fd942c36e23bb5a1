"""Studies that solve repeatedly: sweeps, back-tests and a plan against its front."""
