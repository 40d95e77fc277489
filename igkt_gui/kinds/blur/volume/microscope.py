"""The optics in force for a stack, and whether its voxels are fine enough for them."""

from igkt_gui.errors import Fix, IgktError
from igkt_gui.facts import Finding, note
from igkt_gui.kinds.blur.settings import AUTO
from igkt_gui.kinds.blur.volume.stack import Stack
from igkt_gui.measurement import Optics
from igkt_gui.operators.volume.optics import STOKES_RATIO, Microscope, parse_optical
from igkt_gui.operators.volume.transform import Sides

SLICE_BY_SLICE = Fix("Solve slice by slice", {"volume": False})
_NOUNS = {"na": "the numerical aperture", "wavelength": "the emission's wavelength", "index": "the immersion's index"}
_EXAMPLE = "widefield:na=1.45,wavelength=461,index=1.512"
# Multiples of the Nyquist step. The last frequencies are faint, and a confocal's vanish under a usual pinhole.
_COARSE = {"widefield": 1.5, "confocal": 2.5}
_MOST_VOXELS, _FEWEST_VOXELS = 100, 0.05  # in the PSF's width


def stated_optics(stack: Stack) -> dict[str, float]:
    optics = stack.measurement.optics or Optics()
    wavelength = optics.wavelengths[stack.channel] if stack.channel < len(optics.wavelengths) else None
    stated = {"na": optics.numerical_aperture, "wavelength": wavelength, "index": optics.immersion_index}
    return {name: value for name, value in stated.items() if value}


def microscope_in_force(psf: str, stack: Stack, has_voxel: bool) -> tuple[Microscope, tuple[Finding, ...]]:
    """What the PSF's text leaves out is the file's, for the stack's channel."""
    is_confocal = (stack.measurement.optics or Optics()).is_confocal
    name, typed = parse_optical(psf if psf != AUTO else "confocal" if is_confocal else "widefield")
    values = stated_optics(stack) | typed
    missing = [noun for key, noun in _NOUNS.items() if key not in values]
    missing += ["whether it is widefield or confocal"] * (psf == AUTO and is_confocal is None)
    remedies = [f"the optics, as in {_EXAMPLE}, or a measured PSF"] * bool(missing)
    if not has_voxel:
        missing.append("the voxel's size")
        remedies.insert(0, "the voxel size Z,Y,X in µm")
    if missing:
        listed = f"{', '.join(missing[:-1])} or {missing[-1]}" if missing[1:] else missing[0]
        is_only_the_kind = has_voxel and values.keys() >= _NOUNS.keys()
        raise IgktError(
            f"A PSF from the optics cannot be made, since {stack.measurement.name} does not state {listed}",
            f"give {' and '.join(remedies)}",
            Fix("It is widefield", {"psf": name}) if is_only_the_kind else SLICE_BY_SLICE if psf == AUTO else None,
        )
    if values["na"] >= values["index"]:
        raise IgktError(
            f"An aperture of {values['na']:g} is impossible in a medium of index {values['index']:g}",
            f"give the immersion's index, as in {name}:index=1.515 for oil",
        )
    findings = []
    if name == "confocal":
        usual = {"pinhole": 1.0, "excitation": round(STOKES_RATIO * values["wavelength"])}
        words = {"pinhole": "a pinhole of 1 Airy unit", "excitation": f"excitation at {usual['excitation']} nm"}
        if assumed := [words[key] for key in usual if key not in values]:
            findings.append(note(f"The PSF assumes {' and '.join(assumed)}; type them if they were otherwise."))
        values = usual | values
    if is_confocal is not None and is_confocal != (name == "confocal"):
        stated = "confocal" if is_confocal else "widefield"
        fix = Fix("Use the file's optics", {"psf": AUTO})
        findings.append(Finding(f"The PSF is {name}, though the file says that the stack is {stated}.", "warning", fix))
    return Microscope(**values), tuple(findings)


def check_scale(microscope: Microscope, voxel: Sides) -> None:
    """A slip of the unit is a factor of a thousand."""
    widths = microscope.widths[0] / voxel[0], microscope.widths[1] / voxel[1], microscope.widths[1] / voxel[2]
    if max(widths) > _MOST_VOXELS or max(widths) < _FEWEST_VOXELS:
        raise IgktError(
            f"Voxels of {' × '.join(f'{side:g}' for side in voxel)} µm do not suit a PSF that is "
            f"{microscope.widths[0]:.2g} µm deep and {microscope.widths[1]:.2g} µm wide",
            "give the voxel size Z,Y,X in µm",
        )


def sampling_findings(microscope: Microscope, voxel: Sides) -> tuple[Finding, ...]:
    steps = zip(("along z", "across"), (voxel[0], max(voxel[1:])), microscope.nyquist, strict=True)
    coarse = [
        f"{1000 * step:.0f} nm {way} where the optics call for {1000 * finest:.0f}"
        for way, step, finest in steps
        if step > _COARSE[microscope.name] * finest
    ]
    sentence = f"The sampling is too coarse, at {', and '.join(coarse)}, so the finest detail cannot be restored."
    return (Finding(sentence),) * bool(coarse)
