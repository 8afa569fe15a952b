"""The model: set systems, fault models, polynomials, estimates, limits and errors."""
