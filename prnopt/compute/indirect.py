"""Calling a kernel from compiled code by its address.

Numba copies a subroutine into every function above it, and optimises it again in each. A large one that many
kernels reach is cheaper to compile once, on its own. Its callers then stay in the cache when it changes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba
from numba.core import errors, types
from numba.extending import intrinsic

_kernels: dict[int, Callable[..., float]] = {}


def address_of(kernel: Any, *example: object) -> int:
    """The address of a kernel that returns a float, compiled for arguments of the example's types."""
    kernel(*example)
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        _kernels[id(kernel)] = kernel
        return id(kernel)
    compiled = kernel.overloads[tuple(map(numba.typeof, example))]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def caller(example: Callable[[], tuple[object, ...]]) -> Callable[[int, tuple[Any, ...]], float]:
    """`call(address, arguments)` for compiled code, which refuses other types than the example's."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return lambda address, arguments: _kernels[address](*arguments)

    def call(_: Any, address: Any, arguments: Any) -> Any:
        expected = tuple(map(numba.typeof, example()))
        if tuple(arguments) != expected:
            raise errors.TypingError(f"the kernel takes {expected}, not {tuple(arguments)}")

        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            convention, result = context.call_conv, types.float64
            function = builder.inttoptr(
                values[0], convention.get_function_type(result, expected).as_pointer()
            )
            unpacked = [builder.extract_value(values[1], k) for k in range(len(expected))]
            return convention.call_function(builder, function, result, expected, unpacked)[1]

        return types.float64(types.int64, arguments), generate

    return intrinsic(call)  # type: ignore[return-value]
