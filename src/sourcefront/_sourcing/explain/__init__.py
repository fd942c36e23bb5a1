"""Why no plan exists, what a rule costs and what price would have won."""
