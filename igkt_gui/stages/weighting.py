"""From a prepared problem to one weighted by a noise map, a mask or a photon model."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar, TypeVar

import numpy as np

from igkt_gui.arrays import Array, Shape, norm
from igkt_gui.errors import Fix, IgktError, dimensions
from igkt_gui.measurement import Measurement
from igkt_gui.operators.weighted import Weighted
from igkt_gui.prepare.weights import weights_from
from igkt_gui.settings.data import PictureSettings
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded, Prepared
from igkt_gui.stages.turning import turned_like


class Weighable(Prepared, ABC):
    """What weighting needs to know of how a kind prepared its data."""

    reads_whitened: ClassVar[bool] = False
    """Whether ``noise_in`` still holds for data multiplied by smooth weights."""

    @abstractmethod
    def arranged(self, values: Array) -> Array:
        """A map the size of the loaded slice, cut and ordered as the data were."""

    @abstractmethod
    def noise_in(self, values: Array) -> float:
        """δ, estimated as it was for the data."""

    @abstractmethod
    def photon_noise(self) -> Array:
        """Each datum's standard deviation, up to a factor, if the noise is that of counting."""

    def unmeasured(self) -> Array | None:
        """The data that were only filled in by design, such as a mosaic's other colours."""
        return None

    def faulty(self) -> Array | None:
        """Where the kind found faults to leave out: booleans shaped like the data, or None."""
        return None

    def trust(self) -> Array | None:
        """Factors of up to 1 on the weights, for data that are sound but that the model cannot be held to."""
        return None

    def carried(self, noise: Array) -> Array:
        """The noise of the data, from a map of that of the loaded slice."""
        return self.arranged(noise)


W = TypeVar("W", bound=Weighable)


def masked(settings: PictureSettings, loaded: Loaded, cache: Cache) -> Loaded:
    """With NaN in place of the values to leave out, so that no later stage ever sees them."""
    if settings.simulate or (settings.mask is None and settings.saturation is None):
        return loaded
    if settings.saturation is not None and loaded.plane is None:
        fix = Fix("Drop the saturation level", {"saturation": None})
        raise IgktError("A saturation level cannot be judged on a sum of slices", "give a mask instead", fix)
    return cache.stage(
        "masked", _masked, settings, loaded, cache.file("mask", settings.mask) if settings.mask else None
    )


def _masked(settings: PictureSettings, loaded: Loaded, mask: Measurement | None) -> Loaded:
    is_bad = np.asarray(loaded.values) >= (np.inf if settings.saturation is None else settings.saturation)
    if mask:
        is_bad |= _fitted(mask, loaded, "mask") != 0
    if is_bad.all():
        raise IgktError(
            "The mask or the saturation level leaves no value to fit", "check that a mask is zero on good pixels"
        )
    values = np.where(is_bad, np.nan, loaded.values)
    measurement = loaded.measurement if loaded.measurement.is_stack else replace(loaded.measurement, values=values)
    return replace(loaded, values=values, measurement=measurement)


def weighted(settings: PictureSettings, prepared: W, cache: Cache) -> W:
    if settings.simulate:
        return prepared
    noise_map = cache.file("noise map", settings.noise_map) if settings.noise_map else None
    return cache.stage("weighted", _weighted, settings, prepared, noise_map)


def _weighted(settings: PictureSettings, prepared: W, noise_map: Measurement | None) -> W:
    loaded, problem = prepared.loaded, prepared.problem
    is_missing = ~np.isfinite(loaded.values)
    unmeasured, faulty, trust = prepared.unmeasured(), prepared.faulty(), prepared.trust()
    is_faulty = faulty if faulty is not None and faulty.any() else np.False_
    if (
        not (noise_map or settings.poisson or is_missing.any() or is_faulty.any())
        and unmeasured is None
        and trust is None
    ):
        return prepared
    noise = prepared.carried(_fitted(noise_map, loaded, "noise_map")) if noise_map else None
    if noise is None and settings.poisson:
        noise = prepared.photon_noise()
    weights, relative = weights_from(noise, (prepared.arranged(is_missing.astype(float)) > 0) | is_faulty)
    is_left_out = weights == 0
    if unmeasured is not None:
        weights, is_left_out = weights * ~unmeasured, is_left_out & ~unmeasured
    if noise is not None and not (noise_map or settings.noise_region) and prepared.reads_whitened:
        # The photon model is only roughly the truth, so the noise is read again where it is even.
        evened = np.minimum(np.median(noise) / noise, weights.max())
        delta = prepared.noise_in(problem.data * evened) * math.sqrt(np.mean(weights > 0))
    else:
        # What the estimate reads on made-up noise of this pattern says how to scale the real reading.
        sample = relative * np.random.default_rng(0).standard_normal(relative.shape)
        reading = math.sqrt(sample.size) if settings.noise_region or noise is None else prepared.noise_in(sample)
        delta = prepared.delta * norm(weights * relative) / (reading or 1)
    plain, divisor = problem.misfit, prepared.delta or 1
    misfit = replace(plain, noise=plain.noise * delta / divisor, operator_error=plain.operator_error * delta / divisor)
    operator = Weighted(problem.operator, weights if trust is None else weights * trust)
    return replace(
        prepared,
        problem=replace(problem, operator=operator, data=problem.data * operator.weights, misfit=misfit),
        unweighted=problem,
        delta=delta,
        left_out=int(np.sum(is_left_out)),
        left_out_map=is_left_out.reshape(-1, *is_left_out.shape[-2:]).any(axis=0) if is_left_out.any() else None,
    )


def _fitted(file: Measurement, loaded: Loaded, setting: str) -> Array:
    """A map of the whole file, of one slice, or of one projection, as a map of the loaded slice."""
    file = turned_like(file, loaded.measurement)
    shape: Shape = file.values.shape
    whole, by_row = loaded.measurement.values.shape, loaded.by_row
    if loaded.measurement.is_stack and loaded.plane is not None and shape != loaded.values.shape:
        if shape == whole:
            return np.asarray(file.values[:, loaded.plane] if by_row else file.values[loaded.plane], np.float64)
        if by_row and shape == whole[1:]:
            return np.broadcast_to(np.asarray(file.values[loaded.plane], np.float64), loaded.values.shape)
    if shape[:2] != loaded.values.shape[:2] or file.is_stack:
        raise IgktError(
            f"{file.name} is {dimensions(shape)} and the data are {dimensions(loaded.values.shape)}",
            "choose one of the same size",
            Fix("Leave it out", {setting: None}),
        )
    values = np.atleast_3d(np.asarray(file.values[:], np.float64))
    return np.broadcast_to(values, loaded.values.shape) if loaded.values.ndim == 3 else values.mean(axis=2)
