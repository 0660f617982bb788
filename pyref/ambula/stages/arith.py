"""The arithmetic primitives, presented as a stage so that vectors reach them."""

from ..declaration import Config, Field, Setting, Stage, Status


def _count(config: Config) -> int:
    return int(config["count"])


ARITH = Stage(
    name="arith",
    revision=1,
    per="sample",
    settings=(Setting("count", "u16", 1, 255, Status.BAD_LENGTH),),
    memory_words=lambda c: 2 * c["count"],
    inputs=(
        Field("wide", "i32"),
        Field("a", "i16"),
        Field("b", "i16"),
        Field("bits", "u8"),
        Field("x", "i16", _count),
        Field("y", "i16", _count),
    ),
    taps=(),
    outputs=(
        Field("product", "i32"),
        Field("saturated", "i16"),
        Field("floored14", "i16"),
        Field("rounded14", "i16"),
        Field("shifted", "i32"),
        Field("scaled", "i32"),
        Field("root", "u16"),
        Field("magnitude", "u16"),
        Field("dot", "i32"),
        Field("added", "i16", _count),
        Field("mixed", "i16", _count),
    ),
    result_type="amb_arith_result",
    header="../probe/arith_probe.h",
)
