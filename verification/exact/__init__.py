"""Closed forms, in SI."""
