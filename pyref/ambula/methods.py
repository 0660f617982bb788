"""The choice between Ambula's own method and a paper's."""

from typing import Literal, get_args

from .errors import InputError

MethodName = Literal["ambula", "published"]  # in the order of the C constants


def method_number(method: str) -> int:
    if not isinstance(method, str) or method not in get_args(MethodName):
        raise InputError(f"method must be 'ambula' or 'published', not {method!r}")
    return get_args(MethodName).index(method)
