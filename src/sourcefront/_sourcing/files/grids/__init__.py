"""From a file of any format to its cells, and back. Nothing here knows what a column means."""
