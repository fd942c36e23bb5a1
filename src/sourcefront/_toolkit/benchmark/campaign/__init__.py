"""Many runs on many workers, each stored as it ends so that none is repeated."""
