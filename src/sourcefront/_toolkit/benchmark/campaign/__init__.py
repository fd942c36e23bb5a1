"""Running many runs on local processes or a cluster, and storing each as it ends."""
