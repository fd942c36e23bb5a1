"""The search of one component: biobjective branch and bound on boxes of quantities, compiled."""
