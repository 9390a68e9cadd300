"""Loci: the curves along which an event moves in two parameters.

plane      the family of problems in two parameters
curve      the augmented system of an event as a curve in it
starts     from an event to the first points of its curves
following  one curve, step by step, from a start to a wall
stops      the places in a step that are stored
special    cusps, changes of criticality and double zeros on the way
ends       where a curve ends on another
points     from a point of a curve to an event that has passed the gate
path       a curve that has been followed
follow     `locus`, for the user
locus      what that returns
"""
