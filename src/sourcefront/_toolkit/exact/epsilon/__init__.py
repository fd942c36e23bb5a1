"""The ε-constraint engine, for any model. Start at `epsilon_front.py`.

The search region, its zones and their corners (local upper bounds) are those of Klamroth, Lacour
and Vanderpooten, "On the representation of the search region in multi-objective optimization",
European Journal of Operational Research 245 (2015).
"""
