"""The tables, the figures and the index page of the reproduced paper."""
