"""The default preset where linking rows or fixed costs tie the components together."""
