"""A certified front by weighted sums, for independent components under serial time."""
