"""The exact method that solves each component alone and sums the fronts."""
