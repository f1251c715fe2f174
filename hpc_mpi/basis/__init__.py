"""B-splines on the complex-scaled contour, their integrals, and what solvers ask of operators in them."""
