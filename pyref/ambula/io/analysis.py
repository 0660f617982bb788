"""What `ambula run` makes of a recording: every stage that has its inputs, as files."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__, arguments
from ..accel_input import accel_rate, rate_ratio, up_vector
from ..accelerometer import Activity, WindowFeatures
from ..activity_model import model_table
from ..blockwise import in_context
from ..blockwise.accel import motion_in_blocks, windows_in_blocks
from ..blockwise.agreement import MotionGrid, compare_in_blocks
from ..blockwise.ecg import beats_in_blocks, impact_in_blocks
from ..ecg import ecg_rate_hz, impact_config
from ..engines import check_engine
from ..errors import InputError
from ..gaps import Bridged, bridge
from ..movement_model import MovementModel
from ..scg import Pep, PepRun
from ..series import Lazy, Series, filled, row_shape, spans
from ..stages.scg import MAX_REST_S, MIN_REST_S
from ..trace import Floats
from . import results_folder as names
from . import tables
from .annotations import write_annotations
from .channel_names import listed
from .csv_file import write_csv
from .findings import AccelFindings, EcgFindings, Findings
from .read_options import ReadOptions
from .report import write_report
from .results_folder import Draft
from .signals import Recording, Track
from .summary import Summary, summarise
from .wfdb_writer import write_record

# Told what is being done, and how far that is, from 0 to 1.
Progress = Callable[[str, float], None]

_SHORT_RANGE_MV = 16  # an ECG within it fits 16 bits when cleaned, at 1 µV a step
_MOSTLY_MISSING = 0.2
_SCG_LOWEST_HZ = 100
_GAIT_WINDOWS, _UPRIGHT_DEG = 10, 55


@dataclass(frozen=True)
class Options:
    engine: Any = "c"
    method: Any = "covariance"
    up: Any = "+x"
    activity_model: Any = "default"
    movement_model: MovementModel | None = None
    rest_s: float = 60

    def __post_init__(self) -> None:
        """So that a long run does not fail late."""
        check_engine(self.engine)
        impact_config(self.method)
        up_vector(self.up)
        arguments.number("--rest", self.rest_s, MIN_REST_S, MAX_REST_S, " s")


def usable_part(recording: Recording, reading: ReadOptions) -> Recording:
    """A signal that no stage can use is left out with a warning, or refused if it was asked for."""

    def leave_out(reason: str, asked: object) -> None:
        if asked is not None:
            raise InputError(reason)
        warnings.warn(f"{reason}, so it is left out", stacklevel=3)

    ecg, accel, scg = recording.ecg, recording.accel, recording.scg
    if ecg and accel:
        try:
            accel_rate(accel.fs)
        except InputError as error:
            leave_out(str(error), reading.accel)
            accel = None
    if scg and not (ecg and scg.fs >= _SCG_LOWEST_HZ):
        needs = f"a rate of {_SCG_LOWEST_HZ} Hz or more" if ecg else "an ECG beside it"
        leave_out(f"to give PEP, {scg.name} needs {needs}", reading.scg)
        scg = None
    if not ecg and recording.unused and reading.ecg is None:
        others = listed(recording.unused)
        warnings.warn(
            f"no channel is named like an ECG: if one of {others} is, give --ecg", stacklevel=2
        )
    return replace(recording, accel=accel, scg=scg)


def result_names(recording: Recording, options: Options) -> list[str]:
    """Of the files that `analyse` writes, apart from the summary."""
    ecg, accel, model = recording.ecg, recording.accel, options.movement_model
    wanted = [
        (ecg, [names.BEATS, names.MARKS]),
        (ecg and model, [names.MOVEMENT]),
        (accel, [names.ACCEL, names.ACTIVITY, names.MOTION]),
        (recording.scg, [names.PEP]),
        (ecg and (accel or model), names.CLEANED),
    ]
    return [*(name for has_inputs, each in wanted if has_inputs for name in each), names.REPORT]


def analyse(
    recording: Recording,
    options: Options,
    draft: Draft,
    notes: list[str],
    progress: Progress = lambda *_: None,
) -> tuple[Findings, Summary]:
    """`notes` are the warnings so far, and grow as warnings come."""
    with ExitStack() as cleanup, warnings.catch_warnings():
        # The reader has judged the units on the whole recording, so no piece needs to.
        warnings.filterwarnings("ignore", "the (ECG|acceleration is) typically")
        run = _Run(recording, options, draft.path, progress, cleanup)
        found = run.findings()
        summary = {"ambula": __version__, "record": recording.name, "engine": options.engine}
        summary |= summarise(found, options.method)
        summary["warnings"] = notes
        run.doing = "Writing the report"
        write_report(draft.path / names.REPORT, found, summary)
        draft.write_summary(summary)
    return found, summary


class _Run:
    """Each step reads its signal from the file again, so that none is ever held whole."""

    def __init__(
        self, stored: Recording, options: Options, out: Path, progress: Progress, cleanup: ExitStack
    ) -> None:
        self._stored, self._staged, self._options = stored, stored.for_stages(), options
        self._out, self._progress, self._cleanup = out, progress, cleanup
        self.doing = ""

    def findings(self) -> Findings:
        stored, staged, found = self._stored, self._staged, Findings(self._stored)
        if stored.ecg and staged.ecg:
            found.ecg = self._ecg(stored.ecg, self._watched(staged.ecg))
        if stored.accel and staged.accel:
            found.accel = self._accel(stored.accel, self._watched(staged.accel))
        if found.ecg and found.accel:
            reliable = found.ecg.beats.reliable
            impact = found.ecg.time_s[reliable], found.ecg.beats.impact_mv[reliable]
            found.comparison = compare_in_blocks(*impact, found.accel.beta_g)
        if found.ecg and staged.scg:
            found.pep = self._pep(found.ecg.staged, staged.scg)
        return found

    def _watched(self, track: Track) -> Track:
        samples = track.samples

        def read(start: int, stop: int) -> Floats:
            self._progress(self.doing, start / len(samples))
            return samples[start:stop]

        return replace(track, samples=Lazy(len(samples), read, row_shape(samples)))

    def _bridged(self, track: Track) -> Bridged:
        self.doing = "Reading"
        bridged = bridge(track.samples)
        if (share := bridged.gaps.samples / len(track.samples)) >= _MOSTLY_MISSING:
            warnings.warn(f"{share:.0%} of the samples of {track.name} are missing", stacklevel=2)
        return bridged

    def _ecg(self, stored: Track, ecg: Track) -> EcgFindings:
        engine, fs_hz, bridged = self._options.engine, ecg_rate_hz(ecg.fs), self._bridged(ecg)
        self.doing = "Finding beats"
        beats = beats_in_blocks(bridged, fs_hz, engine)
        if not len(beats):
            warnings.warn(f"no beats were found in {ecg.name}", stacklevel=2)
        self.doing = "Measuring impact"
        impact = impact_in_blocks(bridged, fs_hz, beats, self._options.method, engine)
        self.doing = "Finding P and T"
        waves = in_context.waves_in_pieces(ecg.samples, ecg.fs, beats, engine)
        gaps = bridged.gaps if stored.fs == ecg.fs else bridge(stored.samples).gaps
        found = EcgFindings(stored, ecg, gaps.samples, impact, waves)
        write_csv(self._out / names.BEATS, [tables.beats_table(found)])
        marks = found.stored_samples(beats)
        write_annotations(self._out / names.MARKS, marks, impact.ectopic, stored.fs)
        if model := self._options.movement_model:
            self.doing = "Recognising movement"
            found.movement = in_context.movement_in_pieces(
                model, ecg.samples, ecg.fs, beats, engine
            )
            found.movement_labels = model.labels
            write_csv(self._out / names.MOVEMENT, [tables.movement_table(found)])
        self._clean(found, 16 if bridged.largest < _SHORT_RANGE_MV else 32)
        return found

    def _clean(self, found: EcgFindings, bits: int) -> None:
        ecg, engine, ecg_mv = found.staged, self._options.engine, found.staged.samples
        beats = found.beats.sample
        if accel := self._staged.accel:
            ecg_mv = in_context.cancelled_in_pieces(
                ecg_mv, ecg.fs, accel.samples, accel.fs, beats, engine
            )
            found.cleaned_by.append("accelerometer")
        if model := self._options.movement_model:
            ecg_mv = in_context.cleaned_in_pieces(model, ecg_mv, ecg.fs, beats, engine)
            found.cleaned_by.append("movement model")
        if found.cleaned_by:
            self.doing = "Cleaning"
            cleaned = replace(ecg, samples=ecg_mv, scaling=found.stored.scaling)
            note = f"Cleaned by ambula {__version__} with the {' and the '.join(found.cleaned_by)}"
            found.cleaned_mv = write_record(self._out / names.CLEANED[0], [cleaned], bits, note)

    def _accel(self, stored: Track, accel: Track) -> AccelFindings:
        options, fs, bridged = self._options, accel_rate(accel.fs), self._bridged(accel)
        self.doing = "Naming the activity"
        model = model_table(options.activity_model)
        features, activity = windows_in_blocks(
            bridged, fs, up_vector(options.up), model, options.engine
        )
        _check_up(features, activity)
        write_csv(self._out / names.ACCEL, [tables.accel_table(features)])
        write_csv(self._out / names.ACTIVITY, [tables.activity_table(activity)])
        self.doing = "Measuring motion"
        grid, motion = MotionGrid(fs, self._cleanup), motion_in_blocks(bridged, fs, options.engine)
        write_csv(self._out / names.MOTION, _motion_tables(motion, fs, grid))
        return AccelFindings(stored, features, activity, grid.beta_g)

    def _pep(self, ecg: Track, scg: Track) -> Pep:
        self.doing = "Tracking PEP"
        run = PepRun(ecg.fs, self._options.rest_s, engine=self._options.engine)
        scg_g = filled(scg.at_ratio(rate_ratio(scg.fs, ecg.fs)).samples, len(ecg.samples))
        for start, stop in spans(len(scg_g)):
            run.process(ecg.samples[start:stop], scg_g[start:stop])
        pep = run.finish()
        write_csv(self._out / names.PEP, [tables.pep_table(pep)])
        return pep


def _check_up(features: WindowFeatures, activity: Activity) -> None:
    """Nobody walks lying down."""
    tilt_deg = features.tilt_deg[np.isin(activity.label, ("walking", "running"))]
    if len(tilt_deg) >= _GAIT_WINDOWS and (usual_deg := np.median(tilt_deg)) > _UPRIGHT_DEG:
        warnings.warn(
            f"the axis taken as up is {usual_deg:.0f}° from the vertical while the wearer walks, "
            "so postures will be wrong: give --up, if the sensor is on the trunk",
            stacklevel=2,
        )


def _motion_tables(motion: Series, fs: float, grid: MotionGrid) -> Iterator[tables.Table]:
    for start, stop in spans(len(motion)):
        first = max(0, start - grid.reach)
        rows = motion[first : stop + grid.reach]
        grid.add(rows[:, 0], first, stop)
        yield tables.motion_table(rows[start - first : stop - first], start, fs)
