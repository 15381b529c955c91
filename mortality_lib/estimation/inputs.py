"""Checks of the arguments that ``fit`` and ``fit_many`` share."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import TypeAlias

import numpy as np

from mortality_lib.arguments import Array
from mortality_lib.laws import Law, find_law
from mortality_lib.laws.catalogue import LawLike

Start: TypeAlias = Law | Mapping[str, float] | None


def law_and_start(law: LawLike, start: Start) -> tuple[Law, Array | None]:
    """The form of the law, and the parameter values to start from if any were given.

    The form is a law of the right class with the right settings, whatever its parameters.
    """
    kind = find_law(law)
    names = kind.parameter_names
    if not kind.fittable:
        raise ValueError(f"{kind.__name__} is built from parts and cannot be fitted: fit each part")
    if not names:
        raise ValueError(f"{kind.name} has no parameters: list them in its class, as in 'a: float'")
    declared = [kind.positive, kind.bounds, *kind.polynomials, *kind.nested.values()]
    if unknown := {name for group in declared for name in group} - set(names):
        raise ValueError(f"{kind.name} declares {min(unknown)!r}, which is not a parameter of it")

    instances = [given for given in (law, start) if isinstance(given, kind)]
    form = instances[0] if instances else kind.unchecked([np.nan] * len(names))
    if unset := [name for name in kind.settings if not hasattr(form, name)]:
        raise ValueError(f"{kind.name} has no default for {unset[0]}: fit an instance that sets it")
    if start is None and not instances:
        return form, None
    given = form if start is None else start
    values = given.params if isinstance(given, Law) else given
    if not hasattr(values, "keys") or set(values.keys()) != set(names):
        raise ValueError(f"start must give {', '.join(names)} for {kind.name}, but is {start!r}")
    checked = list(replace(form, **values).params.values())
    if not all(isinstance(value, Real) for value in checked):
        raise ValueError(f"a fit starts from one number for each parameter, not from {given!r}")
    return form, np.array(checked, dtype=float)
