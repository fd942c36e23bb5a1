"""Questions that call a method repeatedly: why there is no plan, and service levels."""
