"""Estimating before a date, planning, and replaying the real deliveries after it."""
