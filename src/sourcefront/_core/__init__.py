"""What both wings need: errors, the deadline, progress, kernels and safe files."""
