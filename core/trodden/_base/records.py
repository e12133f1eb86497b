"""Records: values with many arrays in them that Python and kernels hand to and fro cheaply.

A named tuple is unpacked array by array at every call of a kernel, which takes longer than a short
kernel runs. A record is packed once, and is then passed as one pointer.
"""

from collections.abc import Callable
from functools import cached_property
from inspect import get_annotations
from typing import Any, dataclass_transform

from numba import types
from numba.experimental import structref

from trodden._base.kernels import short


class _Layout(types.StructRef):  # type: ignore[misc]
    """What numba knows of a record: the names and the types of its fields."""

    def preprocess_fields(self, fields: Any) -> Any:
        return tuple((name, types.unliteral(kind)) for name, kind in fields)


@dataclass_transform(frozen_default=True)
class Record(structref.StructRefProxy):  # type: ignore[misc]
    """A subclass lists its fields as a dataclass does.

    Only a kernel makes one, with the fields in order. Python and kernels can both read the fields,
    but an `inner` or `lean` function cannot, and is given the fields that it needs.
    """

    def __init_subclass__(cls) -> None:
        # The cache on disk finds the layout again by its qualified name.
        names = {"__module__": cls.__module__, "__qualname__": f"{cls.__qualname__}.layout"}
        cls.layout = structref.register(type(f"{cls.__name__}Layout", (_Layout,), names))
        structref.define_proxy(cls, cls.layout, list(get_annotations(cls)))
        for name in get_annotations(cls):
            field = cached_property(_reader(cls, name))
            field.__set_name__(cls, name)
            setattr(cls, name, field)


def _reader(record_class: type, name: str) -> Callable[[Any], Any]:
    """Return a kernel that reads one field, under a name that gives it a cache file of its own."""

    def read(record: Any) -> Any:
        return getattr(record, name)

    read.__qualname__ = f"{record_class.__name__}.{name}"
    return short(read)
