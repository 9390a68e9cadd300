"""Branches of solutions along a parameter, and the diagram that they make.

One branch      family, settings    what is continued, and how finely
                curve, arc          the solution curve in one space, and the cubic through two of its points
                arclength           the pseudo-arclength step, with its control of the length
                step_checks         signs that a step has left its branch
                detecting, locating, pitchforks    the events inside a step
                tracer              all of these in a loop, and the rules for where a branch ends
Many branches   seeds, orientations, switching, names    where branches start, and what they are called
                branch_set, known_points, balance    tracing each branch once, and checking that none is missing
Results         branch, between, diagram
"""
