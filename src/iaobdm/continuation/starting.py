"""From a seed to the first point of its branch, and to the length of the first step."""

from ..errors import SolveError
from .arclength import Stepper
from .curve import PATIENT_ITERATIONS, Curve, Point
from .detecting import add_spectrum
from .seeds import TRIAL_LENGTHS, Direction, Seed
from .settings import Settings

# A trial step off a constant may move τ by this much. Otherwise the scale of u is divided by ten, at most so often.
_TRIAL_REACH, _MOST_RESCALINGS = 0.1, 4


def first_point(settings: Settings, seed: Seed, direction: Direction) -> Point:
    if settings.is_verified and not seed.origin.resolved:
        raise SolveError("its first solution is not resolved")
    curve = seed.first_curve(settings)
    if seed.is_branch_point and seed.origin.is_constant and not seed.tentative:
        curve = _in_scale_of_branch(curve, seed)
    z = curve.place(seed.origin)
    if seed.is_branch_point:
        point = Point(curve, z, seed.heading(curve))
    else:
        point = curve.point(curve.correct_at_fixed_parameter(z, PATIENT_ITERATIONS), direction * curve.along_parameter)
    add_spectrum(point, None)
    return point


def _in_scale_of_branch(curve: Curve, seed: Seed) -> Curve:
    """A constant says nothing of how large its side branch is. A scale that is far too large would make that a kink."""
    for _ in range(_MOST_RESCALINGS):
        with curve.settings.counter.attempt("scale"):
            if abs(seed.trial(curve, TRIAL_LENGTHS[0])[-1]) <= _TRIAL_REACH:
                break
        curve = Curve(curve.settings, curve.space, curve.scale / 10)
    return curve


def first_stepper(first: Point, seed: Seed, direction: Direction) -> Stepper:
    stepper = Stepper(_off_the_disk(first, seed, direction), seed.is_branch_point)
    if seed.is_branch_point:
        with stepper.settings.counter.attempt("first step"):
            length = float(seed.first_chord(first.curve) @ first.tangent)
            if length > 2 * TRIAL_LENGTHS[0]:  # the branch is so flat that a shorter step would not leave its parent
                stepper.length = length
    return stepper


def _off_the_disk(first: Point, seed: Seed, direction: Direction) -> Point:
    """With no mirror line to hold it, a solution turns freely on the disk. Its branch has a tangent only beyond."""
    curve, is_held = first.curve, seed.is_branch_point or seed.isotropy.reverses_t or seed.origin.is_constant
    if not is_held and curve.family.breaks_rotation(seed.origin.problem):
        with curve.settings.counter.attempt("leaving the disk"):
            onward = direction * curve.along_parameter
            z = curve.correct_at_fixed_parameter(first.z + curve.family.small_step * onward, PATIENT_ITERATIONS)
            ahead = curve.point(z, onward)
            add_spectrum(ahead, first.spectrum)
            return ahead
    return first
