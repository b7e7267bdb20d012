"""Every state in a box at which all rates vanish.

Interval arithmetic discards the parts of the box that cannot hold a root, and Newton's method is
started in each part that is left. Parts are cut evenly in log|x|, so roots at 1e-9 and 1e6 are
found alike. A rate x·g vanishes where x or g does; each such choice (a face of the state space) is
searched as a problem of its own, so roots on the axes are exact.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from models.budget import overseer
from models.field import Field
from models.language.calculus import jacobian
from models.language.intervals import enclose
from models.values import Array

SLACK = 8.0  # a residual within this many times its rounding bound is zero
_DEPTH = 1e-40  # of the box's size: cutting toward zero stops here
_FINEST = 2e-5  # the relative width at which cutting stops
_USUAL_BOXES, _MOST_BOXES, _MOST_ROUNDS = 1000, 6000, 40
_NEWTON_STEPS = 70


@dataclass(frozen=True, eq=False)
class Roots:
    states: Array  # (species, roots)
    absent: Array  # (species, roots): the face that each was found on
    thorough: bool  # whether every part that could hold a root was small when Newton took over


def find(field: Field, box: Array, held: Array | None = None) -> Roots:
    """The roots in `box`, of shape (variables, 2). They come with repeats.

    With `held`, of shape (k, cases), the last k variables are not solved for but take each column
    of values in turn. That is how many values of a parameter are searched at once.
    """
    held = np.empty((0, 1)) if held is None else held
    n, size = field.n - len(held), np.abs(box).max(axis=1)[:, None]
    has_axis = (field.per_head & (box[:, 0] <= 0) & (box[:, 1] >= 0))[:n]
    faces = np.array(list(product(*[(True, False) if on else (False,) for on in has_axis]))).T
    values = np.repeat(held, faces.shape[1], axis=1)
    absent = np.vstack([np.tile(faces, held.shape[1]), np.ones(values.shape, bool)])
    fixed = np.vstack([np.zeros((n, absent.shape[1])), values])
    slopes = jacobian(field.reduced[:n], field.names[:n])
    if thorough := not any(slope.names & set(field.names[:n]) for slope in slopes):
        # Linear on every face: one step from anywhere finds the root, if there is only one.
        states, found = newton(
            field, np.where(absent, fixed, box @ [[0.38], [0.62]]), absent, size, most=3
        )
        matrices = face_jacobian(field, states[:, found], absent[:, found]) * size.T
        thorough = bool(len(held)) or not is_singular(matrices, 1e-10).any()
    if not thorough:
        boxes = np.array(
            [
                np.where(absent, fixed, box[:, :1]),
                np.where(absent, fixed, box[:, 1:]),
                absent,
                absent,
            ]
        )
        seeds, absent, thorough = _seeds(field, boxes, size[:n, 0], held.shape[1])
        states, found = newton(field, seeds, absent, size)
    with np.errstate(invalid="ignore"):
        margin = 1e-9 * np.abs(box)
        found &= ((states >= (box - margin)[:, :1]) & (states <= (box + margin)[:, 1:])).all(axis=0)
    return Roots(states[:, found], absent[:, found], thorough)


def _seeds(field: Field, boxes: Array, size: Array, cases: int) -> tuple[Array, Array, bool]:
    """A point in each part that could hold a root, its face, and whether all parts are small.

    A box is its ends nearest to and farthest from zero on each side, its face, and which sides
    are not worth cutting.
    """
    n = len(size)
    usual = max(_USUAL_BOXES, 80 * cases)
    most = max(_MOST_BOXES * 40 // max(40, field.cost), 200, 400 * cases)
    for side in range(n):
        boxes = _split_at_zero(boxes, side, most)
    boxes, side = _discard(field, boxes), 0
    for _ in range(_MOST_ROUNDS):
        coarse = _is_coarse(boxes[:, :n], size[:, None])
        if not coarse.any() or 2 * boxes.shape[2] > most:
            break
        parts = max(2, int((usual / boxes.shape[2]) ** (1 / n)))
        for _ in range(n):
            if boxes.shape[2] * parts <= max(most, usual):
                boxes, side = _cut(boxes, side, parts, size[side]), (side + 1) % n
        boxes = _discard(field, boxes)
    near, far, absent = boxes[0], boxes[1], boxes[2].astype(bool)
    if n <= 2 or (np.abs(far - near)[:n] <= 0.02 * size[:, None]).all():
        middles, enough = (near + far) / 2, max(1500, usual // 2)
        picked = np.arange(near.shape[1])
        if (
            len(picked) > enough
        ):  # as along a line of roots: thin it, but leave no region without a seed
            cells = np.vstack(
                [
                    (middles[:n] / size[:, None] * 300).round(),
                    np.frexp(middles)[1] // 4,
                    middles[n:],
                    absent,
                ]
            )
            picked = np.union1d(
                np.unique(cells, axis=1, return_index=True)[1], picked[:: 1 + len(picked) // enough]
            )
        return middles[:, picked], absent[:, picked], True
    # Too many boxes to cut further: scatter seeds over them, the faces in turn.
    lanes = np.resize(np.arange(near.shape[1]), max(near.shape[1], most // 4))
    share = np.random.default_rng(0).random((field.n, len(lanes))) ** 2
    return near[:, lanes] + share * (far - near)[:, lanes], absent[:, lanes], False


def _split_at_zero(boxes: Array, side: int, most: int) -> Array:
    low, high = boxes[0, side], boxes[1, side]
    across = (low < 0) & (high > 0)
    if boxes.shape[2] + across.sum() > most:
        return boxes
    below = boxes[..., across].copy()
    below[0, side], below[1, side] = 0.0, low[across]
    boxes[:2, side] = np.where(high <= 0, [high, low], [np.maximum(low, 0.0), high])
    return np.concatenate([boxes, below], axis=2)


def _is_coarse(sides: Array, size: Array | float) -> Array:
    near, far, _, is_idle = sides
    return (
        (np.abs(far - near) > _FINEST * np.abs(far))
        & (np.abs(far) > _DEPTH * size)
        & (is_idle == 0)
    )


def _cut(boxes: Array, side: int, parts: int, size: float) -> Array:
    """Cut evenly in log|x|. A side that reaches zero sheds a sliver there, ever thinner."""
    coarse = _is_coarse(boxes[:, side], size) & (boxes[0, side] * boxes[1, side] >= 0)
    chosen = boxes[..., coarse]
    near, far = chosen[0, side], chosen[1, side]
    at_zero = near == 0
    ratio = np.where(at_zero, (np.abs(far) / size / 30) ** (parts / (parts - 1)), near / far)
    edges = far * ratio ** np.linspace(0, 1, parts + 1)[:, None]
    edges[-1] = near
    pieces = np.tile(chosen, parts)
    pieces[0, side], pieces[1, side] = edges[1:].ravel(), edges[:-1].ravel()
    return np.concatenate([boxes[..., ~coarse], pieces], axis=2)


def _discard(field: Field, boxes: Array) -> Array:
    """The boxes in which every rate could be zero."""
    low, high = np.minimum(boxes[0], boxes[1]), np.maximum(boxes[0], boxes[1])
    slack = SLACK * field.noise(field.reduced, (low + high) / 2)
    keep = np.ones(low.shape[1], bool)
    for i, (least, most) in enumerate(enclose(field.reduced, field.intervals(low, high))):
        keep &= (boxes[2, i] > 0) | ((least <= slack[i]) & (most >= -slack[i]))
    boxes, middle, slack = boxes[..., keep], (low + high)[:, keep] / 2, slack[:, keep]
    # A side across which no rate changes by more than rounding would only multiply the boxes.
    with np.errstate(all="ignore"):
        change = (
            np.abs(field.slopes(field.reduced, middle) * (boxes[1] - boxes[0]))
            * (1 - boxes[2])[:, None]
        )
    boxes[3] = (change <= slack[:, None]).all(axis=0) & change.any(axis=0)
    return boxes


def residual(field: Field, x: Array, absent: Array) -> Array:
    """The largest rate at each state, as a multiple of what rounding can explain."""
    values = np.abs(np.where(absent, 0.0, field.evaluate(field.reduced, x)))
    with np.errstate(all="ignore"):
        return (values / (SLACK * field.noise(field.reduced, x) + 1e-300)).max(axis=0)


def face_jacobian(field: Field, x: Array, absent: Array) -> Array:
    """Shape (states, species, species), with the identity in place of absent species."""
    either, slopes = absent[:, None] | absent[None, :], field.slopes(field.reduced, x)
    slopes[~np.isfinite(slopes)] = 0.0
    return np.where(either, np.eye(field.n)[..., None], slopes).transpose(2, 0, 1)


def newton(
    field: Field,
    seeds: Array,
    absent: Array,
    size: Array,
    across: Array | None = None,
    most: int = _NEWTON_STEPS,
) -> tuple[Array, Array]:
    """Where Newton's method leads from each seed, and whether that is a root.

    On a line of roots, `across` is its direction in units of `size`; steps then do not follow it.
    """
    x, active = seeds.copy(), np.arange(seeds.shape[1])
    steps = int(
        min(most, max(12, 3e8 / (max(1, len(active)) * field.n * (field.cost + 8 * field.n**2))))
    )
    with np.errstate(all="ignore"):
        for _ in range(steps):
            if not len(active):
                break
            overseer.get()(False)
            here, off = x[:, active], absent[:, active]
            values = np.where(off, 0.0, field.evaluate(field.reduced, here))
            is_noise = (np.abs(values) <= field.noise(field.reduced, here)).all(axis=0)
            if is_noise.all():
                break
            change = np.where(
                off, 0.0, solve_scaled(face_jacobian(field, here, off), values, size, across)
            )
            x[:, active] = moved = np.where(
                np.abs(here - change) < 1e-14 * np.abs(here), 0.0, here - change
            )
            # Near a double root, a step that only noise drives is wild.
            x[:, active[is_noise]] = here[:, is_noise]
            moving = (np.abs(change) > 1e-15 * np.abs(moved)).any(axis=0)
            active = active[moving & ~is_noise & (np.abs(moved) < 1e3 * size).all(axis=0)]
        x = np.where(np.isnan(x), seeds, x)  # at the edge of a domain, as with sqrt(x) at zero
        for negligible in (1e-7 * size, 1e-12 * np.abs(x).max(axis=0)):
            x = _snapped(field, x, (np.abs(x) < negligible) & (x != 0) & ~absent, absent)
        return x, (residual(field, x, absent) <= 1) & np.isfinite(field(x).sum(axis=0))


def _snapped(field: Field, x: Array, small: Array, absent: Array) -> Array:
    """`x` with its `small` entries at zero, wherever that is the same root or `x` is none."""
    if not small.any():
        return x
    zeroed, halved = np.where(small, 0.0, x), np.where(small, x / 2, x)
    is_root = (
        residual(field, np.hstack([zeroed, halved, x]), np.tile(absent, 3)).reshape(3, -1) <= 1
    )
    return np.where(is_root[0] & (is_root[1] | ~is_root[2]), zeroed, x)


def is_singular(matrices: Array, tolerance: float) -> Array:
    """Whether each determinant is nil once rows and columns are scaled to a largest entry of one."""
    scaled = matrices / np.abs(matrices).max(axis=2, keepdims=True).clip(1e-300)
    return ~(np.abs(np.linalg.det(scaled)) > tolerance * np.abs(scaled).max(axis=1).prod(axis=1))


def solve_scaled(matrices: Array, values: Array, size: Array, across: Array | None = None) -> Array:
    """Solve each system, or take its least-squares solution where it is singular."""
    scaled = matrices * size.T
    rows = np.abs(scaled).max(axis=2, keepdims=True)
    rows[rows == 0] = 1.0
    scaled /= rows
    right = values.T[..., None] / rows
    if across is not None:
        plane = np.linalg.svd(across.T)[2][1:].T
        return (plane @ np.linalg.pinv(scaled @ plane) @ right)[..., 0].T * size
    singular = is_singular(scaled, 1e-13)
    if not singular.any():
        return np.linalg.solve(scaled, right)[..., 0].T * size
    change = np.empty_like(right)
    change[~singular] = np.linalg.solve(scaled[~singular], right[~singular])
    change[singular] = np.linalg.pinv(scaled[singular], rtol=1e-14) @ right[singular]
    return change[..., 0].T * size


def distinct(field: Field, roots: Roots, size: Array, most: int) -> list[int]:
    """One index for each root. Two near states are one root if the rates vanish between them too."""
    x = roots.states
    left = np.lexsort([residual(field, x, roots.absent), -(x == 0).sum(axis=0)])
    kept: list[int] = []
    while len(left) and len(kept) < most:
        first, others = x[:, left[:1]], x[:, left]
        gap, scale = np.abs(others - first), np.maximum(np.abs(others), np.abs(first))
        same = (gap <= 1e-11 * scale).all(axis=0)
        near = ~same & (gap <= 2e-3 * scale + 1e-5 * size * (first == 0)).all(axis=0)
        if near.any():
            off = roots.absent[:, left[near]] & roots.absent[:, left[:1]]
            between = first + 0.4 * (others[:, near] - first)
            on_axis = roots.absent[:, left[:1]] & ~off  # then the growth rate must vanish there too
            same[near] = residual(field, np.where(on_axis, 0.0, between), off) <= 2
        kept.append(int(left[0]))
        left = left[~same]
    return kept
