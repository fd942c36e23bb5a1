"""Multi-objective MPS files (.mop), in which every N row is an objective."""
