"""Compile LLVM's instructions for this CPU, and hand numpy's arrays to the result."""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import binding

ENTRY = "run"


def native_function(
    source: Any, parameters: Sequence[Any], tidy: bool = False
) -> Callable[..., int]:
    """The module's function named ENTRY, which returns a word. It runs without the GIL.

    `tidy` takes a little longer, and repays that on code with needless branches.
    """
    engine = _engine(source, tidy)
    native = ctypes.CFUNCTYPE(ctypes.c_int64, *parameters)(engine.get_function_address(ENTRY))
    native.engine = engine  # type: ignore[attr-defined]  # The engine owns the code.
    return native


def address(array: Any, bits: int) -> int:
    if 8 * array.itemsize != bits:
        raise TypeError(f"expected {bits}-bit integers, not {array.dtype}")
    # Quicker than `array.ctypes.data`, and it refuses an array that is not contiguous.
    return ctypes.addressof(ctypes.c_char.from_buffer(array)) if array.size else 0


def _engine(source: Any, tidy: bool) -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # Some systems do not tell; the CPU's name then implies them.
        features = ""
    source.triple = binding.get_process_triple()
    machine = binding.Target.from_triple(source.triple).create_target_machine(
        binding.get_host_cpu_name(), features, opt=1, jit=True
    )
    module = binding.parse_assembly(str(source))
    module.verify()
    passes = binding.create_new_module_pass_manager()
    passes.add_sroa_pass()
    if tidy:
        passes.add_simplify_cfg_pass()
        passes.add_instruction_combine_pass()
        passes.add_jump_threading_pass()
        passes.add_simplify_cfg_pass()
    passes.run(module, binding.create_pass_builder(machine, binding.PipelineTuningOptions()))
    engine = binding.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    return engine
