"""What Eva proves of each stage, and the hints that it needs. docs/evidence.md sums this up."""

from itertools import pairwise

from support.boards import shipped_vectors
from support.eva import Plan

UNROLL = "-eva-min-loop-unroll {}".format
UNROLL_COUNTED = "-eva-auto-loop-unroll 64"
SUBDIVIDE = "-eva-subdivide-non-linear 100"
ARITHMETIC = ("signed_overflow", "division_by_zero")
MEAN_Q8 = (-5400, 5400)


def covering(name, cuts, end):
    """Cases whose ranges together hold every value from 0 up to `end`."""
    return tuple({name: (low, high - 1)} for low, high in pairwise([0, *sorted(set(cuts)), end]))


def classes(value, *cuts):
    return " ".join(f"split {value} < {cut};" for cut in cuts)


def model_of(vector):
    return shipped_vectors()[vector].config["model"]


def arith():
    cases = tuple({"count": count} for count in (1, 2, 7, 64, 255))
    return Plan("arith", cases, options=UNROLL(256))


def frontend():
    # The largest change times the gain is bounded only within a narrow range of gains.
    cases = covering("counts_per_mv", [*(round(1.5**n) for n in range(29)), 100_001], 2**32)
    return Plan("frontend", cases, bounds={"level_uv_q14": (-(2**29), 2**29)})


def detector(stage, bounds, hints, options=""):
    return Plan(
        stage,
        bounds={
            "peaks.room": (1, 16384),
            "peaks.rise": (-2047, 2047),
            "peaks.bends[0]": (-4094, 4094),
            "peaks.bends[1]": (-4094, 4094),
            "peaks.lean_q8": MEAN_Q8,
            **bounds,
        },
        hints=(
            ("src/octaves.c", "int16_t above_q4 =", classes("*mean_q8", -4096, 0, 257, 4096)),
            ("src/qrs_peaks.c", "uint16_t unit =", "split fs_hz;"),
            ("src/qrs_peaks.h", "return peaks->room <= 0;", "split peaks->room <= 0;"),
            *hints,
        ),
        options=f"{UNROLL(17)} -eva-slevel-function amb_{stage}_step:4 {options}",
    )


def qrs():
    bounds = {
        **{f"rules.usual.{name}_q8": MEAN_Q8 for name in ("level", "floor", "sharpness", "rr")},
        "rules.usual.irregularity_q8": (-40, 300),
        "rules.usual.noisiness": (0, 16),
        "rules.waiting": (0, 8),
    }
    lateness = "int16_t late_q4 = lateness_q4(usual, (uint16_t)interval"
    hints = (
        ("src/qrs.c", "rules->waiting--;", "split mark - rules->marks;"),
        ("src/qrs.c", "if (new_peak) {", "dynamic_split rules->waiting;"),
        ("src/qrs_weigh.c", lateness, classes("usual->rr_q8", 0, 4096)),
        ("src/qrs_weigh.c", "int16_t tower_q4 =", classes("usual->level_q8", 4096)),
    )
    return detector("qrs", bounds, hints)


def qrs_1985():
    bounds = dict.fromkeys(("signal_level", "noise_level", "reserve.energy"), (0, 2**30))
    return detector("qrs_1985", bounds, (), "-eva-subdivide-non-linear 200")


def beat(length, history):
    return Plan(
        "beat",
        ({"length": length, "history_samples": history},),
        apart=("the_state.waiting",),
        bounds={"waiting": (0, 3), "newest": (0, history - 1), "filled": (0, history)},
        hints=(("src/beat.c", "return bend == 0", classes("bend", 0, 1)),),
        options=UNROLL_COUNTED,
    )


def ectopic():
    usual, members = "state->usual_uv_q8[i]", [f"usual_uv_q8[{i}]" for i in range(16)]
    return Plan(
        "ectopic",
        bounds=dict.fromkeys([*members, "scatter_uv"], (-(2**25), 2**25)),
        hints=(("src/ectopic.c", f"{usual} +=", classes(usual, -(2**23), 2**23)),),
        options=f"{UNROLL(17)} {SUBDIVIDE}",
    )


def impact(method, length, components):
    return Plan(
        f"impact_{method}",
        ({"length": length, "components": components},),
        bounds={"model.level_uv_q6": (-(2**29), 2**29)},
        hints=(
            ("src/impact_lowrank.c", "uint8_t bits = 0;\n", "split *exponent;"),
            (
                "src/impact_lowrank.c",
                "return (int16_t)amb_sqrt32((uint32_t)(",
                "split a < 0; split b < 0;",
            ),
        ),
        options=f"{UNROLL(65)} -eva-slevel-function amb_sqrt32:20",
    )


def accel():
    return Plan(
        "accel",
        apart=("the_state.phase",),
        bounds={"oldest_tick": (0, 9)},
        options=f"{UNROLL(21)} -eva-slevel 20",
    )


def activity():
    return Plan(
        "activity",
        tuple({"model": model_of(f"activity/routine-{name}")} for name in ("default", "published")),
        bounds={f"votes_q4[{label}]": (-8192, 8192) for label in range(6)},
        options=f"{UNROLL(255)} {SUBDIVIDE} -eva-slevel-function walk:1000",
    )


def motion(fs_hz):
    bounds = dict.fromkeys(("oldest", "centre"), (0, 24 * fs_hz))
    return Plan("motion", ({"fs_hz": fs_hz},), bounds=bounds, options=UNROLL(20))


# Partial proofs: no stray access or bad shift, provided that the unproved operations are sound.


def scg_band():
    bounds = {"oldest": (0, 275), "newest": (0, 30)}
    return Plan("scg_band", bounds=bounds, options=UNROLL(32), unproved=("signed_overflow",))


def ensemble():
    return Plan("ensemble", options=UNROLL(17), unproved=ARITHMETIC)


def movement():
    cases = ({"model": model_of("movement/moving-125hz")},)
    return Plan("movement", cases, options=UNROLL(65), unproved=ARITHMETIC)


# The slowest first, for the sake of parallel runs.
PLANS = [
    qrs(),
    impact("lowrank", 64, 6),
    impact("lowrank", 32, 4),
    impact("covariance", 16, 4),
    beat(64, 1500),
    beat(32, 375),
    qrs_1985(),
    accel(),
    activity(),
    arith(),
    frontend(),
    ectopic(),
    scg_band(),
    movement(),
    ensemble(),
    *(motion(fs_hz) for fs_hz in (25, 50, 100)),
]
