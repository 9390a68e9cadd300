"""Branches of solutions along a parameter.

One branch      family                           what is continued, and how finely
                curve, arc                       the solution curve in one space, and the cubic through two points
                arclength                        the pseudo-arclength step, and signs that it has left its branch
                corners                          the hop where a jump of the data comes or goes
                detecting, ledger                the eigenvalues that change their sign, and whether each has its event
                conditions, augmented            the system that places an event
                locating, pitchforks, modes      the events inside a step, and what their kernels say
                tracer, recorder                 all of these in a loop, and the rules for where a branch ends
Many branches   seeds, orientations, switching   where branches start
                names, branch_set                what they are called, and tracing each of them once
For the user    trace, branch, event
"""
