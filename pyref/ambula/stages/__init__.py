"""Every device stage, declared once. Bindings, vectors, firmware and budgets all come from here."""

from .accel import ACCEL_STAGES
from .arith import ARITH
from .ecg import ECG_STAGES

STAGES = {stage.name: stage for stage in (ARITH, *ECG_STAGES, *ACCEL_STAGES)}
