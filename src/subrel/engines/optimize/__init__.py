"""Searches for a best placement, a smallest fault set or a largest box."""
