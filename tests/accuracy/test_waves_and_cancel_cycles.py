"""What `waves` and `cancel` cost in the simulators, on 30 s of simulated walking at 250 Hz."""

from functools import cache

import pytest

from ambula.proof.cancel_chain import cancel_chain
from ambula.proof.waves_chain import waves_chain
from ambula.study.simulate import simulate_ecg
from ambula.study.simulate_accel import simulate_accel
from ambula.target.budget import measure
from support.boards import firmware_for
from support.mixing import mixed

MOST = {"waves": (560, 80_000, 950), "cancel": (1100, 90_000, 1320)}  # mean, worst, RAM


@cache
def workload():
    ecg_mv, accel_g = simulate_ecg(30, 250).ecg_mv, simulate_accel([("walking", 30)], 250)
    moving_mv = ecg_mv + mixed(accel_g, [1, -2, 1])
    return waves_chain("", "", ecg_mv, 250) + cancel_chain("", "", moving_mv, 250, accel_g, 250)


@pytest.mark.parametrize("board", ["atmega328p", "msp430f6638"])
def test_cycles_ram_and_flash(board):
    with firmware_for(board) as firmware:
        stages = measure(workload(), 30, firmware, 8).stages
    for name, (mean, worst, ram) in MOST.items():
        cost = stages[name]
        print(f"{name} on {board}: {cost}")
        assert cost.cycles_mean <= mean
        assert cost.cycles_max <= worst
        assert cost.ram_bytes <= ram
        assert cost.flash_bytes <= 6144
