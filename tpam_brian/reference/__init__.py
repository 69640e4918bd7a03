"""The complex-valued models, in NumPy and SciPy alone. Equation numbers are Frady & Sommer's."""
