"""Vectors for the accelerometer stages."""

from collections.abc import Iterator

import numpy as np

from ...accel_engines import COUNTS_PER_G, to_counts
from ...activity_model import model_table
from ...activity_table import FEATURES, Forest, Split, encode
from ...stages.accel import ACCEL, ACTIVITY, MOTION
from ...study.simulate_accel import simulate_accel, simulate_routine
from ..accel_chain import activity_vector
from ..vector import Vector, make_refusal, make_vector

_STUMP = encode(Forest(0, 255, (Split("bounce", 94, "upright", "walking"),)))


def vectors() -> Iterator[Vector]:
    yield from _accel_and_activity()
    yield from _motion()
    yield from _refusals()


def _accel_and_activity() -> Iterator[Vector]:
    about = "walking, sitting, coughing, running, squatting and lying"
    routine = make_vector(
        ACCEL, "routine", about, to_counts(simulate_routine(62)), counts_per_g=COUNTS_PER_G
    )
    yield routine
    for name in ("default", "published"):
        yield activity_vector(f"routine-{name}", about, routine, model_table(name))

    random = np.random.RandomState(20)
    square = np.repeat(
        np.resize([[32767] * 3, [-32768] * 3], (8, 3)), [40, 40, 1, 1, 3, 3, 40, 32], axis=0
    )
    extremes = np.vstack(
        [
            np.zeros((128, 3)),
            square,
            random.choice([-32768, 32767], (96, 3)),
            np.full((128, 3), -32768),
        ]
    )
    about = "free fall, then steps and noise from -32768 to 32767"
    yield make_vector(
        ACCEL, "full-scale", about, extremes, counts_per_g=32, up_x=-32768, up_y=-32768, up_z=-32768
    )
    faint = [9000, -13000, 4000] + random.randint(-2, 3, (300, 3)) * (np.arange(300) < 150)[:, None]
    about = "a tilted sensor: a few counts of motion, then none"
    yield make_vector(ACCEL, "faint", about, faint, counts_per_g=16384, up_x=0, up_y=-1, up_z=0)

    wait = ("still", 4)
    script = [
        wait,
        ("bend", 1.5),
        wait,
        ("stand_up", 1.5),
        wait,
        ("sit_down", 1.1),
        wait,
        ("sit_down", 2.5),
        ("coughing", 3),
        ("stand_up", 0.5),
        wait,
        ("sit_down", 1.5),
        ("walking", 6),
        ("stand_up", 1.5),
        wait,
        ("stand_up", 2.5),
        wait,
        ("lie_down", 1.5),
        wait,
        ("stand_up", 1.5),
        wait,
    ]
    moves = make_vector(ACCEL, "", "", to_counts(simulate_accel(script)), counts_per_g=COUNTS_PER_G)
    yield activity_vector(
        "near-misses", "moves that the matcher must turn down", moves, model_table("default")
    )
    features = np.zeros((300, len(FEATURES)), int)
    features[:, FEATURES.index("tilt")] = random.randint(55, 68, 300)
    features[:, FEATURES.index("bounce")] = random.randint(70, 107, 300)
    lean = random.uniform(0, 1.1, 300) * random.randint(0, 2, 300)
    gravity_q14 = np.rint(16384 * np.column_stack([np.cos(lean), 0 * lean, np.sin(lean)]))
    norm_mg = 1000 + random.randint(-300, 300, (300, 4))
    about = "random windows close to the matcher's limits"
    yield make_vector(ACTIVITY, "borderline", about, features, gravity_q14, norm_mg, model=_STUMP)
    features = random.randint(0, 256, (60, len(FEATURES))) >> random.randint(0, 4, (60, 1))
    wide = random.randint(-32768, 32768, (60, 7))
    about = "full-scale inputs that no accelerometer would give"
    yield make_vector(ACTIVITY, "full-scale", about, features, wide, model=model_table("default"))


def _motion() -> Iterator[Vector]:
    script = [("still", 2), ("walking", 6), ("sit_down", 1.5), ("still", 8)]
    counts = to_counts(simulate_accel(script, 25))
    yield make_vector(
        MOTION,
        "walk-25hz",
        "a walk, then sitting down",
        counts,
        np.zeros((len(counts), 9)),
        fs_hz=25,
    )

    counts = to_counts(simulate_accel([("running", 4.5)], 100))
    cos, sin = (np.rint(16384 * f(np.arange(len(counts)) / 100)) for f in (np.cos, np.sin))
    zero = 0 * cos
    rotations = np.column_stack([cos, -sin, zero, sin, cos, zero, zero, zero, zero + 16384])
    about = "a run, with a new rotation for every sample"
    yield make_vector(MOTION, "rotating-100hz", about, counts, rotations, fs_hz=100, rotate=1)

    resonant = np.repeat(np.resize([[-32768] * 3, [32767] * 3], (5, 3)), 110, axis=0)
    about = "full-scale steps at the pace that moves furthest, through a matrix of all -32768"
    yield make_vector(
        MOTION, "full-scale", about, resonant, np.full((550, 9), -32768), fs_hz=31, rotate=1
    )


def _refusals() -> Iterator[Vector]:
    def damaged(at: int, value: int) -> bytes:
        return _STUMP[:at] + bytes([value]) + _STUMP[at + 1 :]

    models = {
        "empty": _STUMP[:4],
        "version": damaged(0, 2),
        "count": damaged(1, 2),
        "smoothing": damaged(2, 4),
        "cut-short": _STUMP[:-1],
        "feature": damaged(5, len(FEATURES)),
        "jump": damaged(7, 3),
        "label": damaged(9, 6),
    }
    for fault, model in models.items():
        yield make_refusal(ACTIVITY, fault, model=model)
    yield make_refusal(ACCEL, "scale", counts_per_g=31)
    yield make_refusal(ACCEL, "up", counts_per_g=1000, up_x=0)
    yield make_refusal(MOTION, "rate", fs_hz=24)
    yield make_refusal(MOTION, "memory", fs_hz=25, memory_words=602)
