"""`@frozen`: a frozen dataclass that costs a fifth as much to define.

`dataclass(frozen=True)` compiles six methods for each class, and a run defines 150 classes. Here
only the constructor is compiled, the other methods are shared, and it is mypy that forbids
assigning to a field. What users get their hands on (results, faults) stays frozen at run time.
"""

from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, dataclass_transform

_Class = TypeVar("_Class")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(cls: type[_Class]) -> type[_Class]:
    # Without one, `dataclass` takes as long again to make a docstring of the signature.
    cls.__doc__ = cls.__doc__ or cls.__name__
    for name, method in {"__eq__": _equals, "__hash__": _hash, "__repr__": _repr}.items():
        if name not in vars(cls):
            setattr(cls, name, method)
    return dataclass(cls, eq=False, repr=False)


def _values(self: Any) -> tuple[Any, ...]:
    return tuple(getattr(self, own.name) for own in fields(self) if own.compare)


def _equals(self: Any, other: object) -> Any:
    return _values(self) == _values(other) if type(other) is type(self) else NotImplemented


def _hash(self: Any) -> int:
    return hash(_values(self))


def _repr(self: Any) -> str:
    shown = (f"{own.name}={getattr(self, own.name)!r}" for own in fields(self) if own.repr)
    return f"{type(self).__name__}({', '.join(shown)})"
