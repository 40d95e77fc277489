"""From a prepared problem to one weighted by a noise map, a mask or a photon model."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array, Shape, norm
from igkt_gui.errors import Fix, IgktError, counted, dimensions
from igkt_gui.measurement import Measurement
from igkt_gui.operators.weighted import Weighted
from igkt_gui.prepare.weights import photon_noise, transmission_noise, weights_from
from igkt_gui.workflow.cache import Cache
from igkt_gui.workflow.loading import summed
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.stages import Loaded, Prepared

Arrange = Callable[[Array], Array]


def masked(recipe: Recipe, loaded: Loaded, cache: Cache) -> Loaded:
    """With NaN in place of the values to leave out, so that no later stage ever sees them."""
    if recipe.simulate or (recipe.mask is None and recipe.saturation is None):
        return loaded
    if recipe.saturation is not None and loaded.slice is None:
        fix = Fix("Drop the saturation level", {"saturation": None})
        raise IgktError("A saturation level cannot be judged on a sum of slices", "give a mask instead", fix)
    mask = cache.file("mask", recipe.mask) if recipe.mask else None

    def build() -> Loaded:
        is_bad = np.asarray(loaded.values) >= (np.inf if recipe.saturation is None else recipe.saturation)
        if mask:
            is_bad |= _fitted(mask, loaded, "mask") != 0
        if is_bad.all():
            raise IgktError(
                "The mask or the saturation level leaves no value to fit", "check that a mask is zero on good pixels"
            )
        values = np.where(is_bad, np.nan, loaded.values)
        measurement = loaded.measurement if loaded.measurement.is_stack else replace(loaded.measurement, values=values)
        return replace(loaded, values=values, measurement=measurement)

    return cache.get("masked", (loaded, mask, recipe.saturation), build)


def weighted(
    recipe: Recipe, prepared: Prepared, arrange: Arrange, estimate: Callable[[Array], float], cache: Cache
) -> Prepared:
    """``arrange`` does to a map the size of the loaded slice what preparation did to the data, and
    ``estimate`` is how δ was estimated from them.
    """
    if recipe.simulate:
        return prepared
    loaded, problem = prepared.loaded, prepared.problem
    noise_map = cache.file("noise map", recipe.noise_map) if recipe.noise_map else None

    def build() -> Prepared:
        is_missing = ~np.isfinite(loaded.values)
        if not (noise_map or recipe.poisson or is_missing.any()):
            return prepared
        noise = arrange(_fitted(noise_map, loaded, "noise_map")) if noise_map else None
        if noise is not None and prepared.resolved.get("signal") == "transmission":
            with np.errstate(all="ignore"):  # the noise of a logarithm is the count's, over the count
                noise = noise / arrange(_counts(loaded))
        if noise is None and recipe.poisson:
            noise = photon_noise(problem.data) if prepared.psf else transmission_noise(problem.data)
        weights, relative = weights_from(noise, arrange(is_missing.astype(float)) > 0)
        # What the estimate reads on made-up noise of this pattern says how to scale the real reading.
        sample = relative * np.random.default_rng(0).standard_normal(relative.shape)
        reading = math.sqrt(sample.size) if recipe.noise_region or noise is None else estimate(sample)
        operator, left_out = Weighted(problem.operator, weights), int(np.sum(weights == 0))
        return replace(
            prepared,
            problem=replace(problem, operator=operator, data=problem.data * operator.weights),
            unweighted=problem,
            delta=prepared.delta * norm(weights * relative) / (reading or 1),
            resolved={
                **prepared.resolved,
                "weights": f"{counted(left_out, 'value')} left out" if left_out else "weighted",
            },
        )

    return cache.get("weighted", (prepared, noise_map, recipe.poisson), build)


def _counts(loaded: Loaded) -> Array:
    darks = loaded.measurement.darks
    if darks is None:
        return np.asarray(loaded.values, np.float64)
    return loaded.values - (summed(darks, 1) if loaded.slice is None else darks[:, loaded.slice]).mean(
        axis=0, dtype=float
    )


def _fitted(file: Measurement, loaded: Loaded, setting: str) -> Array:
    """A map of the whole file, of one slice, or of one projection, as a map of the loaded slice."""
    shape: Shape = file.values.shape
    whole, is_scan = loaded.measurement.values.shape, loaded.kind == "tomography"
    if loaded.measurement.is_stack and loaded.slice is not None and shape != loaded.values.shape:
        if shape == whole:
            return np.asarray(file.values[:, loaded.slice] if is_scan else file.values[loaded.slice], np.float64)
        if is_scan and shape == whole[1:]:
            return np.broadcast_to(np.asarray(file.values[loaded.slice], np.float64), loaded.values.shape)
    if shape[:2] != loaded.values.shape[:2] or file.is_stack:
        raise IgktError(
            f"{file.name} is {dimensions(shape)} and the data are {dimensions(loaded.values.shape)}",
            "choose one of the same size",
            Fix("Leave it out", {setting: None}),
        )
    values = np.atleast_3d(np.asarray(file.values[:], np.float64))
    return np.broadcast_to(values, loaded.values.shape) if loaded.values.ndim == 3 else values.mean(axis=2)
