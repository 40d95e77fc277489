import numpy as np

from igkt_gui.workflow.pipeline import Pipeline
from tests.benchmarks.common import error, faster, scan_case, timed


def _astra(data, geometry):
    """The time of 20 steps, from two. Its linear and fan-line projectors are its fastest on the CPU."""
    import astra

    angles, volume = np.radians(geometry.angles), astra.create_vol_geom(geometry.size, geometry.size)
    if geometry.source_distance:
        rays = astra.create_proj_geom("fanflat", 1, geometry.detectors, angles, geometry.source_distance, 0)
    else:
        rays = astra.create_proj_geom("parallel", 1, geometry.detectors, angles)
    config = astra.astra_dict("CGLS") | {
        "ProjectorId": astra.create_projector("line_fanflat" if geometry.source_distance else "linear", rays, volume),
        "ProjectionDataId": astra.data2d.create("-sino", rays, data),
        "ReconstructionDataId": astra.data2d.create("-vol", volume),
    }
    algorithm = astra.algorithm.create(config)
    # Two steps take five products, since the first begins with a transpose; twenty take forty-one.
    seconds = timed(lambda: astra.algorithm.run(algorithm, 2))[0] * 41 / 5
    astra.clear()
    return seconds


def _iradon(data, geometry):
    from skimage.transform import iradon

    return iradon(data.T, np.array(geometry.angles), geometry.size, "shepp-logan")


def _algotom(data, geometry):
    from algotom.rec.reconstruction import fbp_reconstruction

    return fbp_reconstruction(data, geometry.axis, np.radians(geometry.angles), apply_log=False, gpu=False)


def _svmbir(data, geometry, folder):
    import svmbir

    found = svmbir.recon(
        data[:, None], np.radians(-np.array(geometry.angles) - 90), svmbir_lib_path=str(folder), verbose=0
    )[0]
    return found


def _best_turned(found, truth):
    """Peers differ in which way their axes run."""
    return min(error(np.rot90(each, turns), truth) for each in (found, found.T) for turns in range(4))


def _ours(recipe, truth):
    seconds, result = timed(lambda: Pipeline().solve(recipe.changed(steps=None)), 2)
    return f"ℓ = {result.report.steps}:", seconds, error(result.picture, truth)


def parallel_rows(folder, side, views):
    recipe, data, truth, geometry = scan_case(folder, side, views)
    work, ours = f"Parallel CT {side}² × {views}, file to picture", _ours(recipe, truth)
    is_small = side <= 1024  # beyond it, the slow peers take minutes
    if is_small:
        yield faster(work, ours, ("ASTRA CGLS, 20 steps (scaled)", _astra(data, geometry)), 60)
    _algotom(data[:, :64].copy(), geometry.__class__(geometry.angles, 64, 31.5, 64))  # compiles it
    for name, peer, target in [("one algotom FBP", _algotom, side // 1024)] + [
        ("one scikit-image iradon", _iradon, 1)
    ] * is_small:
        seconds, found = timed(lambda peer=peer: peer(data, geometry))
        yield faster(work, ours, (name, seconds, _best_turned(found, truth)), target)


def svmbir_rows(folder):
    """At a smaller size: its system matrix alone takes minutes and many gigabytes at 1024²."""
    recipe, data, truth, geometry = scan_case(folder, 512, 360)
    _svmbir(data, geometry, folder)  # builds and stores the matrix
    seconds, found = timed(lambda: _svmbir(data, geometry, folder))
    peer = "svmbir, matrix already built", seconds, _best_turned(found, truth)
    yield faster("Parallel CT 512² × 360, file to picture", _ours(recipe, truth), peer, None)


def fan_rows(folder):
    recipe, data, truth, geometry = scan_case(folder, 1024, 720, is_fan=True)
    yield faster(
        "Fan CT 1024² × 720, file to picture",
        _ours(recipe, truth),
        ("ASTRA CGLS, 20 steps (scaled)", _astra(data, geometry)),
        20,
    )
