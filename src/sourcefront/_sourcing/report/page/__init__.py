"""The report as one HTML file, to choose a plan on."""
