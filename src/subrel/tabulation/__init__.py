"""Results as tables for people: one description, a `Sheet`, written as text, LaTeX or HTML."""
