"""Delivery histories, and the quote tables estimated from them."""
