"""Linear and eigenvalue solvers. They know blocks of operators, and no atom or job."""
