"""One solution: how it is computed and accepted, and what is known about it.

Computing   solve, roots                 from a guess to a root in one space
            constants, singularities     the constant solutions; the poles of f, which no solution may pass
Accepting   acceptance, gate             the climb up the ladder, and the test at its end
            accuracy, pointwise_error    the estimated errors of J and of u
            defect, between_points       the differential equation itself, off the solver's grid
Knowing     solution, measures, calculus, collection
            spectrum, laplace            the eigenvalues of J″, and those of −Δ
"""
