"""Exports, made without a subprocess and built with their own makefile."""

from functools import cache

from ambula.cli.choice import plan_of
from ambula.target.boards import load_board
from ambula.target.kit.folder import write_export
from ambula.target.kit.layouts import export_files, framework_bytes
from ambula.target.tools import run_tool
from support.ports import need_tools

EXAMPLES = {"atmega328p": 250, "atmega1284p": 1000, "msp430f6638": 500}
STRICT = "-Wall -Wextra -Wconversion -Wshadow -Wvla -Werror"
_TOOLS = {"avr": ("avr-gcc",), "msp430": ("clang", "ld.lld", "mspdebug"), "host": ("cc",)}


def plan_for(board, fs_hz=None, stages=None, taken_bytes=0, **settings):
    """A simulated model stands in where movement is chosen."""
    fs_hz = fs_hz or EXAMPLES[board]
    return plan_of(load_board(board), stages, fs_hz, 8, settings, None, None, True, taken_bytes)


@cache
def _usual_files(board, fs_hz, stages, layout):
    plan = plan_for(board, fs_hz, stages, framework_bytes(layout))
    return export_files(plan, layout)


def export_into(folder, board, fs_hz=None, stages=None, layout="make"):
    need_tools("make", *_TOOLS[load_board(board).toolchain])
    write_export(_usual_files(board, fs_hz, stages, layout), folder)
    return folder


def make(folder, *words):
    flags = f"CFLAGS=-std=c99 -pedantic -Os -ffunction-sections -fdata-sections {STRICT}"
    return run_tool("make", "-s", "-C", folder, flags, *words)
