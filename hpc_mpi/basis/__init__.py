"""B-splines on the complex-scaled contour, and the atomic operators in them."""
