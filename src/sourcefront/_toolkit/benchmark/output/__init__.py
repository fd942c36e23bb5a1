"""A campaign's folder, tables and plots."""
