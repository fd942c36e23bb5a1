"""Any table, however untidy: from a file to its cells, and back."""
