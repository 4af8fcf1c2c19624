"""An RAO from the NetCDF file that Capytaine exports."""

from pathlib import Path
from typing import Any

import numpy as np

from ecore.response import spectral
from pyecx.linear import _notes

_AXES = ("wave_direction", "influenced_dof", "radiating_dof")
_MATRICES = ("inertia_matrix", "added_mass", "radiation_damping", "hydrostatic_stiffness")
_UNITS = dict.fromkeys(("surge", "sway", "heave"), "m/m") | dict.fromkeys(
    ("roll", "pitch", "yaw"), "rad/m"
)


def _load(path: Path) -> Any:
    try:
        import xarray
    except ImportError:
        raise ImportError('reading NetCDF needs the extra: pip install "pyecx[netcdf]"') from None
    try:
        with xarray.open_dataset(path, decode_timedelta=False) as dataset:
            if "omega" not in dataset.variables or "radiating_dof" not in dataset.variables:
                raise KeyError
            return dataset.load()
    except KeyError:
        raise ValueError("it is NetCDF, but lacks Capytaine's omega and radiating_dof") from None
    except (OSError, RuntimeError) as error:
        raise ValueError(f"its NetCDF data are damaged or cut short ({error})") from None


def _complex(variable: Any) -> Any:
    if "complex" not in variable.dims:
        return variable
    return variable.isel(complex=0, drop=True) + 1j * variable.isel(complex=1, drop=True)


def _motions(dataset: Any, along: str) -> Any:
    """The (frequencies, degrees of freedom, headings) amplitudes, as stored or as solved for."""
    if stored := [name for name in dataset.data_vars if str(name).lower() == "rao"]:
        rao = _complex(dataset[stored[0]])
        return np.abs(rao.transpose(along, "radiating_dof", "wave_direction").values)
    forces = ["excitation_force"]
    if "excitation_force" not in dataset:
        forces = ["diffraction_force", "Froude_Krylov_force"]
    if missing := [name for name in (*_MATRICES, *forces) if name not in dataset]:
        raise ValueError(
            f"it has no variable RAO, and the motions cannot be solved without {', '.join(missing)}"
        )
    free = dataset["radiating_dof"].values
    if not set(free) <= set(dataset["influenced_dof"].values):
        raise ValueError("it lacks the forces on some of its radiating_dof")
    dataset = dataset.sel(influenced_dof=free)
    inertia, added, damping, stiffness = (
        dataset[name].broadcast_like(dataset["added_mass"]).transpose(along, *_AXES[1:]).values
        for name in _MATRICES
    )
    force: Any = sum(_complex(dataset[name]) for name in forces)
    try:
        return spectral.motion_amplitudes(
            dataset["omega"].values,
            inertia + added,
            damping,
            stiffness,
            force.transpose(along, "influenced_dof", "wave_direction").values,
        )
    except np.linalg.LinAlgError:
        raise ValueError("its equation of motion is singular") from None


def read(path: Path, component: str | None) -> dict[str, Any]:
    """The arguments of `RAO`, and `doubts`."""
    dataset = _load(path)
    if dataset["omega"].ndim != 1 or "wave_direction" not in dataset.variables:
        raise ValueError("it must have several frequencies, and at least one wave_direction")
    (along,) = dataset["omega"].dims
    for axis in _AXES:
        if axis in dataset.coords and axis not in dataset.dims:
            dataset = dataset.expand_dims(axis)
    cases = {
        dim
        for name in ("added_mass", "RAO", "rao")
        if name in dataset
        for dim in dataset[name].dims
    }
    cases -= {along, "complex", *_AXES}
    if several := [str(dim) for dim in cases if dataset.sizes[dim] > 1]:
        raise ValueError(f"it has results for several values of {several[0]}; export one of them")
    dataset = dataset.squeeze(list(cases))
    speed = float(dataset["forward_speed"]) if "forward_speed" in dataset.variables else 0.0
    if speed and not any(str(name).lower() == "rao" for name in dataset.data_vars):
        raise ValueError("it is for a forward speed: store Capytaine's own result in it as RAO")
    # Capytaine also solves the limits of zero and infinite frequency, which have no waves.
    omega = dataset["omega"].values
    dataset = dataset.isel({along: np.flatnonzero(np.isfinite(omega) & (omega > 0))})

    names = [str(name) for name in dataset["radiating_dof"].values]
    chosen = _notes.choose(names, component)
    return {
        "frequency": dataset["omega"].values,
        "amplitude": _motions(dataset, along)[:, chosen],
        "heading": np.degrees(dataset["wave_direction"].values).round(6),
        "unit": _UNITS.get(names[chosen].rpartition("__")[2].lower()),
        "doubts": _notes.under_way(speed),
    }
