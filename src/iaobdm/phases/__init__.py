"""Phase diagrams: all the loci in a box of two parameters, and the number of orbits in each region between them.

box            what a user asks for
lines          the branches along one line across the box
crossings      what a line learns from the lines and the loci that it crosses
regions        the parts into which the loci cut the box
census         their counts, and the checks on those
slices         where to lay further lines
survey         all of these in rounds, until lines and loci agree
driver         `phase_diagram`, for the user
phase_diagram  what that returns
examples       a solution to draw for each locus
"""
