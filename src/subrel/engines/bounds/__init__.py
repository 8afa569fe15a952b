"""Proven bounds on R, evaluated in ball arithmetic and rounded outward."""
