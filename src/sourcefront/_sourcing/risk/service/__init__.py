"""Choosing each component's protection so that every plan reaches a service level."""
