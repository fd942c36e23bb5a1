"""Branch and price, for orders whose components are tied together by linking rows."""
