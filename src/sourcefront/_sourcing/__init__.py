"""The supplier application: from a table of quotes to a front of plans."""
