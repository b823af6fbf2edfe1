"""A model without its data, which still applies its formula after pickling.

statsmodels keeps a formula's whole frame, and on loading builds the design from it again. Here the
design itself is saved: the levels of the factors and the state of transforms such as `center`.
"""

import copyreg
import io
import pickle
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

# What statsmodels calls a formula's design, from version 0.15 and before it.
DESIGN_NAMES = ("model_spec", "design_info")
_ROWS = ("endog", "exog", "orig_endog", "orig_exog", "frame", "missing_idx", "missing_row_idx")
_NOT_PICKLABLE = (pickle.PicklingError, AttributeError, TypeError, ImportError)


def design_of(model: Any) -> Any:
    """Return the design of the model's formula, if it has one."""
    return next((vars(model.data)[n] for n in DESIGN_NAMES if n in vars(model.data)), None)


def without_data(model: Any) -> Any:
    """Return a copy that holds no rows. The model itself may serve other results."""
    bare = _shallow_copy(model)
    bare.data = _shallow_copy(model.data)
    bare.data._cache = {"xnames": model.exog_names, "ynames": model.endog_names}
    for holder in (bare, bare.data):
        vars(holder).update({name: None for name in _ROWS if name in vars(holder)})
    return bare


def state_of(model: Any, rows: int) -> dict[str, Any]:
    """Return what to pickle of a model that has lost its data, which had `rows` rows."""
    state = vars(model) | {"data": _shallow_copy(model.data)}
    for name in DESIGN_NAMES:
        if (design := vars(state["data"]).pop(name, None)) is not None:
            # The estimates are worth saving even if the formula calls a lambda.
            with suppress(*_NOT_PICKLABLE), io.BytesIO() as file:
                _DesignPickler(file, rows).dump(design)
                state["_saved_design"] = name, file.getvalue()
    return state


def restore_design(model: Any) -> None:
    """Give a loaded model its design back, unless a function that it calls is gone."""
    if saved := vars(model).get("_saved_design"):
        with suppress(*_NOT_PICKLABLE):
            setattr(model.data, saved[0], pickle.loads(saved[1]))


class _DesignPickler(pickle.Pickler):
    """Saves patsy's objects, which refuse to be pickled, and the modules that a formula names."""

    def __init__(self, file: io.BytesIO, rows: int) -> None:
        super().__init__(file)
        self._rows = rows

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, ModuleType):
            return import_module, (thing.__name__,)
        if transform := getattr(thing, "__dict__", {}).get("__patsy_stateful_transform__"):
            return import_module("patsy").stateful_transform, (transform,)
        if type(thing).__module__.partition(".")[0] != "patsy":
            return NotImplemented
        state = dict(vars(thing))
        if "_namespaces" in state:  # The caller's variables, among which may be the data.
            state["_namespaces"] = [
                {name: value for name, value in names.items() if not self._is_data(value)}
                for names in state["_namespaces"]
            ]
        return copyreg.__newobj__, (type(thing),), state  # type: ignore[attr-defined]

    def _is_data(self, value: Any) -> bool:
        is_sequence = isinstance(value, list | tuple) or np.ndim(getattr(value, "shape", 0))
        return bool(is_sequence) and len(np.atleast_1d(value)) >= self._rows


def _shallow_copy(thing: Any) -> Any:
    """Copy without `__getstate__`, through which statsmodels would evaluate the formula again."""
    duplicate = object.__new__(type(thing))
    vars(duplicate).update(vars(thing))
    return duplicate
