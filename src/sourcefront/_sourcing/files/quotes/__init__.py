"""Quotes: from a table's cells to an instance, and back."""
