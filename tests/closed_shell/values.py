"""Values to test closed shells against, each with its source. σ is in cm^2K s^(K−1)."""

# The numerical Hartree-Fock limits in hartree, by nuclear charge and electrons. They are the well-known values
# of the literature, quoted second-hand: the papers were not opened.
HARTREE_FOCK = {
    (2, 2): -2.861679996,
    (4, 4): -14.57302317,
    (10, 10): -128.5470981,
    (12, 12): -199.6146364,
    (18, 18): -526.8175128,
    (20, 20): -676.7581859,
    (30, 30): -1777.848116,
    (36, 36): -2752.054977,
    (38, 38): -3131.545686,
    (48, 48): -5465.133143,
    (54, 54): -7232.138364,
    (56, 56): -7883.543827,
    (80, 80): -18408.99149,
    (1, 2): -0.487929734,
    (3, 2): -7.236415201,
    (11, 10): -161.676963,
    (17, 18): -459.576925,
    (19, 18): -599.017579,
    (37, 36): -2938.219931,
    (55, 54): -7553.810329,
}

# The rest is from a separate RPAE calculation in a finite-element DVR basis.
# Static polarizabilities, with all shells and Hartree-Fock thresholds. Its grid leaves an error of up to 3e-4.
POLARIZABILITIES = {"He": 1.3222, "Be": 45.616, "Ne": 2.376, "Ar": 10.755, "Kr": 16.475, "Xe": 27.10}

# Linear light and the length form. The spread is how far a smaller box and grid moved σ, relatively.
# (atom, thresholds, shells, photons): [(ω in eV, hole, σ, β2, spread)]
CROSS_SECTIONS = {
    ("Ne", "hartree-fock", "2s 2p", 1): [(30.0, "2p", 8.534127e-18, 0.136513, 1e-05)],
    ("Ne", "measured", "2s 2p", 1): [
        (25.0, "2p", 7.073226e-18, -0.265028, 2e-05),
        (55.0, "2s", 2.4279e-19, 2.0, 3e-07),
        (55.0, "2p", 7.508522e-18, 1.096138, 2e-06),
    ],
    ("Ne", "measured", "2s 2p", 2): [
        (12.0, "2p", 1.500031e-51, -0.327842, 6e-06),
        (25.0, "2s", 7.053992e-51, -1.541539, 5e-07),
        (25.0, "2p", 6.505662e-52, 0.966231, 2e-07),
    ],
    ("Ne", "measured", "2s 2p", 3): [(7.6, "2p", 1.080916e-84, 2.762899, 1e-05)],
    ("Ar", "hartree-fock", "3s 3p", 1): [(25.0, "3p", 3.58663e-17, 1.2542, 3e-05)],
    ("Ar", "measured", "3s 3p", 1): [
        (20.0, "3p", 3.805458e-17, 0.763017, 4e-05),
        (42.0, "3s", 4.075103e-21, 2.0, 7e-05),
        (42.0, "3p", 1.734966e-18, 1.671348, 5e-05),
    ],
    ("Ar", "measured", "3s 3p", 2): [
        (9.0, "3p", 1.243666e-50, -0.608236, 1e-05),
        (20.0, "3s", 1.400026e-51, 2.067049, 2e-06),
        (20.0, "3p", 5.564024e-51, 1.26113, 6e-07),
    ],
    ("Ar", "measured", "3s 3p", 3): [(5.5, "3p", 6.979255e-84, 1.444706, 2e-05)],
    ("Kr", "measured", "3d 4s 4p", 1): [(20.0, "4p", 4.421281e-17, 1.204367, 5e-05)],
    ("Kr", "measured", "3d 4s 4p", 2): [(8.0, "4p", 2.440416e-50, -0.52461, 2e-05)],
    ("Xe", "measured", "4d 5s 5p", 1): [
        (16.0, "5p", 6.247328e-17, 1.296219, 0.0001),
        (85.0, "4d", 2.387861e-17, 0.181129, 3e-06),
        (85.0, "5s", 9.647647e-19, 2.0, 7e-06),
        (85.0, "5p", 1.912801e-18, 1.24085, 0.0002),
    ],
    ("Xe", "measured", "4d 5s 5p", 2): [(6.6, "5p", 5.367412e-50, -0.467357, 7e-05)],
    ("Mg", "measured", "3s", 1): [(8.2, "3s", 3.87602e-18, 2.0, 3e-05)],
    ("Mg", "measured", "3s", 2): [(5.0, "3s", 9.583605e-49, 2.600544, 8e-07)],
    ("He", "measured", "1s", 2): [(15.0, "1s", 1.143853e-51, 0.697635, 1e-11)],
}
