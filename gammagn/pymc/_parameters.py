"""Convert parameters to tensors. Numbers are checked at once, and variables when evaluated."""

from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor import config
from pytensor.graph.basic import Variable
from pytensor.raise_op import CheckAndRaise

from .._arrays import as_floats
from .._shape import domain_error, gamma_to_beta


def as_float(value: Any) -> Any:
    """Return a tensor of full precision: PyTensor would store 2 as int8 and 0.5 as float32."""
    value = value if is_symbolic(value) else as_floats(value, "a parameter")
    return pt.as_tensor_variable(value).astype(config.floatX)


def is_symbolic(value: Any) -> bool:
    """Tell whether `value` is a PyTensor variable, or a list that holds one."""
    if isinstance(value, list | tuple):
        return any(map(is_symbolic, value))
    return isinstance(value, Variable)


def positive(name: str, value: Any) -> Any:
    """Return the tensor of a parameter that must be positive."""
    if not is_symbolic(value):
        numbers = as_floats(value, name)
        wrong = numbers[~((numbers > 0) & (numbers < np.inf))]
        if wrong.size:
            raise ValueError(f"{name} must be positive and finite, got {wrong[0]}.")
    return as_float(value)


def refusing(value: Any, wrong: Any, message: str) -> Any:
    """Return `value` with a check that raises ValueError on evaluation if `wrong` is true."""
    return CheckAndRaise(ValueError, message)(value, ~pt.any(wrong))


def drawable_exponent(beta: Any) -> Any:
    """Return β with a check that makes a draw raise ValueError if β is invalid."""
    message = "beta must be positive and finite (gamma > 1 or gamma < 0)"
    return refusing(beta, (beta <= 0) | pt.isinf(beta), message)


def exponent(gamma: Any, beta: Any) -> Any:
    """Return the tensor of β from whichever of the two shapes was given."""
    if (gamma is None) == (beta is None):
        given = "neither" if gamma is None else "both"
        raise ValueError(f"Give exactly one of gamma and beta = gamma/(gamma - 1), got {given}.")
    if gamma is None:
        return positive("beta", beta)
    if is_symbolic(gamma):
        # This form is right at an infinite γ, and maps 0 ≤ γ ≤ 1 outside 0 < β < inf.
        return 1 + 1 / (as_float(gamma) - 1)
    beta = gamma_to_beta(gamma)
    if np.isnan(beta).any():
        raise ValueError(domain_error(as_floats(gamma)[np.isnan(beta)][0]))
    return as_float(beta)
