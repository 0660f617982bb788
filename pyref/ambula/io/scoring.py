"""What `ambula score` does: the detector against the annotations of WFDB records."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .. import arguments
from ..ecg import detect_beats
from ..ecg_engines import RulesName, detector_stage
from ..engines import EngineName, check_engine
from ..errors import InputError
from ..study.beat_score import LEAD_IN_S, BeatScore, score_record
from .wfdb_record import Record


@dataclass(frozen=True)
class Scorer:
    ecg: str = "0"
    annotator: str = "atr"
    rules: RulesName = "ambula"
    engine: EngineName = "c"
    lead_in_s: float = LEAD_IN_S

    def score_all(self, paths: Sequence[Path]) -> dict[Path, BeatScore]:
        """On all cores. A folder stands for its annotated records; each record counts once."""
        detector_stage(self.rules)
        check_engine(self.engine)
        arguments.number("--skip", self.lead_in_s, 0, 86400, " s")
        records = {record.path.resolve(): record for record in self._records(paths)}.values()
        pool = ProcessPoolExecutor(min(len(records), os.cpu_count() or 1))
        try:
            scores = pool.map(self._score, records)
            return {record.path: score for record, score in zip(records, scores, strict=True)}
        finally:
            pool.shutdown(cancel_futures=True)

    def _records(self, paths: Sequence[Path]) -> Iterator[Record]:
        for path in paths:
            if not path.is_dir() or Path(f"{path}.hea").is_file():
                yield Record(path)
                continue
            headers = sorted(path.glob("*.hea"))
            found = [h for h in headers if Path(f"{h.with_suffix('')}.{self.annotator}").is_file()]
            if not found:
                raise InputError(f"{path} holds no WFDB record with .{self.annotator} annotations")
            yield from map(Record, found)

    def _score(self, record: Record) -> BeatScore:
        marks, ecg = record.annotations(self.annotator), record.ecg_mv(self.ecg)
        try:
            detected = detect_beats(ecg.values, ecg.fs, rules=self.rules, engine=self.engine)
        except InputError as error:
            raise InputError(f"{record.path}: {error}") from None
        stretch = ecg.fs / (marks.fs or ecg.fs)  # a channel may have several samples to a frame
        reference = np.rint(np.sort(marks.beats) * stretch).astype(np.int64)
        flutter = [(round(start * stretch), round(end * stretch)) for start, end in marks.flutter]
        return score_record(reference, detected, ecg.fs, len(ecg.values), flutter, self.lead_in_s)
