"""The ε-constraint engine, for the supplier model and for any other. Start at `front.py`.

The search region, its zones and their corners (local upper bounds) are those of Klamroth, Lacour
and Vanderpooten, "On the representation of the search region in multi-objective optimization",
European Journal of Operational Research 245 (2015).
"""
