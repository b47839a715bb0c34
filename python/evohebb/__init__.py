"""Evolutionary neurodynamics."""
