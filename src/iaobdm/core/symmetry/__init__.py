"""The symmetry group of a problem, its isotropy subgroups, and the orbits of functions under it.

If u solves the problem, so does each of its images under the group. Together they are its *orbit*, and a catalogue
lists each orbit once. The elements that keep u form its *isotropy subgroup*. The functions that a subgroup keeps are
its *fixed-point subspace*, and a critical point of J within that subspace solves the whole problem (Palais's principle
of symmetric criticality). So a solve can work in the subspace, with a part of the basis and a part of the grid.

The words are those of Golubitsky, Stewart and Schaeffer, "Singularities and Groups in Bifurcation Theory", volume 2.
"""
