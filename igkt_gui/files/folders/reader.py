"""A folder of pictures as a stack or a scan."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding, note
from igkt_gui.files.folders.angle_lists import logged_angles
from igkt_gui.files.folders.companions import Companions, read_companions, sort_out, unused_darks
from igkt_gui.files.folders.dicom_series import Instance, are_slices, instances_in, series_of
from igkt_gui.files.folders.headers import left_out, no_projections
from igkt_gui.files.folders.listing import Listing, in_order, visible
from igkt_gui.files.folders.makers import headers_in, read_described, read_header_file, with_projections
from igkt_gui.files.folders.names import angles_in_names, is_turned_reference, may_hold_angles, without_strays
from igkt_gui.files.folders.scans import NamedScan
from igkt_gui.files.folders.skyscan import is_extra
from igkt_gui.files.folders.stacks import Reader, Stacker
from igkt_gui.files.reading.parts import find, labelled
from igkt_gui.files.reading.roles import role_of
from igkt_gui.files.reading.side_files import listening, side_file
from igkt_gui.measurement import Measurement, Scan

_EVERY_PICTURE = "all"


class Folders:
    def __init__(self, read: Reader, kind_of: Callable[[Path], str | None]) -> None:
        """``kind_of`` names a file's format, if it is one for pictures."""
        self._read = read
        self._listing = Listing(kind_of)

    def read_header(self, path: Path, part: str | None = None) -> Measurement:
        """The scan that a Nikon .xtekct or a SkyScan .log describes."""
        return read_header_file(self._read, self._listing, Path(os.path.abspath(path)))

    def read(self, path: Path, part: str | None) -> Measurement:
        folder = path.resolve()
        headers = headers_in(folder)
        own = self._listing.pictures(folder)
        is_described = bool(with_projections(self._listing, headers))
        if part is not None:
            inner, (head, _, tail) = self._subfolders(folder), part.strip("/").partition("/")
            if head.lower() in map(str.lower, inner) or (inner and not own and not is_described):
                return self._inner(folder, find(folder, head, inner), tail or None, list(inner), is_guess=False)
        elif not is_described and sum(not role_of(file) for file in own) < 2:
            inner = self._subfolders(folder)
            plain = [name for name in inner if not role_of(folder / name)]
            if plain or (inner and not own):
                name = max(plain or inner, key=inner.__getitem__)
                return self._inner(folder, name, None, list(inner), is_guess=True)
        if not own and not is_described:
            if headers:
                raise no_projections(headers[0])
            raise IgktError(f"The folder {folder.name} holds no pictures", "choose the folder that has them")
        return replace(self._folder(folder, part, is_named=True), name=folder.name)

    def _subfolders(self, folder: Path) -> dict[str, int]:
        """Those with pictures, and how many."""
        items = in_order(item for item in visible(folder) if item.is_dir())
        return {item.name: len(pictures) for item in items if (pictures := self._listing.pictures(item))}

    def _inner(self, folder: Path, name: str, part: str | None, names: list[str], is_guess: bool) -> Measurement:
        found = replace(self._folder(folder / name, part, is_named=False), name=folder.name)
        if found.scan:  # its flats and darks are no other pictures to choose
            names = [each for each in names if each == name or not role_of(folder / each)]
        if not found.parts:
            return labelled(found, name, names, is_guess)
        parts = [*(f"{name}/{each}" for each in found.parts), *(other for other in names if other != name)]
        return replace(labelled(found, name, names, is_guess), parts=tuple(parts), part=f"{name}/{found.part}")

    def _folder(self, folder: Path, part: str | None, is_named: bool) -> Measurement:
        listing = self._listing
        pictures = listing.pictures(folder)
        if part == _EVERY_PICTURE and pictures:
            files = listing.in_commonest_format(pictures)
            return Stacker(self._read, listing, files[0]).series(files).with_findings(*_other_formats(pictures, files))
        headers = headers_in(folder)
        if scans := with_projections(listing, headers):
            return read_described(self._read, listing, scans, part)
        unused = [header.path.name for header in headers if not is_extra(header.path)]
        findings = [Finding(f"{name} is not used: its projections are not here.") for name in unused[:1]]
        dicom = [file for file in listing.in_commonest_format(pictures) if listing.kind(file) == "DICOM"]
        instances = instances_in(list(filter(side_file, dicom)))
        pictures, companions = (pictures, {}) if are_slices(instances) else sort_out(listing, folder)
        files = listing.in_commonest_format(pictures)
        findings += _other_formats(pictures, files)
        kept = set(files)
        if instances := [each for each in instances if each.file in kept]:
            found = self._dicom(folder, instances, companions, part, is_named)
        elif datasets := self._datasets(files):
            found = self._dataset(folder, datasets, companions, part, is_named)
        else:
            if part is not None:
                find(folder, part, [*self._subfolders(folder), _EVERY_PICTURE])
            files, strays = without_strays(files)
            findings += left_out(strays, f"for not being named like {files[0].name} (FOLDER::all keeps them)")
            found = self._stack(folder, files, companions, is_named)
            if found.scan is None and any(map(is_turned_reference, strays)):
                found = found.as_scan(Scan())
        return found.with_findings(*findings)

    def _stack(self, folder: Path, files: list[Path], companions: Companions, is_named: bool) -> Measurement:
        files, named, doubts = angles_in_names(files, is_scan=bool(companions)) or (files, None, [])
        stacker = Stacker(self._read, self._listing, files[0])
        stack = stacker.series(files)
        scan, findings = read_companions(stacker, folder, companions, is_named)
        if named is None and "angles" not in companions:
            logged, remarks = logged_angles(folder, stack.values.shape[0], is_scan=scan.flats is not None)
            scan, findings = replace(scan, angles=logged), findings + remarks
        if named is not None and named.size == stack.values.shape[0]:
            if scan.angles is None:
                findings.append(note(f"The angles are from the names: {files[-1].name} is at {named[-1]:g}°."))
                findings += doubts
            angles = named if scan.angles is None else scan.angles
            scan = NamedScan(angles, scan.angles is None, scan.flats, scan.darks, named=named)
        if scan.angles is None and scan.flats is None:
            return stack.with_findings(*findings, *unused_darks(folder, companions))
        if scan.angles is None and may_hold_angles(files):
            findings.append(
                Finding(f"No angles are read from names like {files[-1].name}; if they hold any, list them.")
            )
        return stack.as_scan(scan).with_findings(*findings)

    def _dicom(
        self, folder: Path, instances: Sequence[Instance], companions: Companions, part: str | None, is_named: bool
    ) -> Measurement:
        series = series_of(instances)
        if part is None:
            name = max(series, key=lambda name: len(series[name].files))
        else:
            aliased = [name for name in series if part in series[name].aliases]
            name = aliased[0] if len(aliased) == 1 and part not in series else find(folder, part, series)
        chosen = series[name]
        if are_slices(instances):
            found = Stacker(self._read, self._listing, chosen.files[0]).series(chosen.files)
        else:
            found = self._stack(folder, chosen.files, companions, is_named)
        if found.scan is None and chosen.axes and len(chosen.files) > 1:
            found = found.stacked_as(*chosen.axes)
        return labelled(found.with_findings(*chosen.findings), name, list(series), is_guess=part is None)

    def _datasets(self, files: Sequence[Path]) -> dict[Path, int] | None:
        """If files draw on each other, as an OME-TIFF's do: one file of each dataset, and how many it covers."""
        members = set(files)
        if len(files) < 2 or not any((self._drawn_on(file) & members) - {file} for file in (files[0], files[-1])):
            return None
        covered: set[Path] = set()
        datasets: dict[Path, int] = {}
        for file in files:
            if file in covered:
                continue
            drawn = self._drawn_on(file) & members | {file}
            if not drawn & datasets.keys():  # otherwise it only leads to a dataset that is known
                datasets[file] = len(drawn)
            covered |= drawn
        return datasets

    def _drawn_on(self, file: Path) -> set[Path]:
        drawn: set[Path] = set()
        side_file(file)
        with listening(drawn.add):
            self._read(file, None)
        return drawn

    def _dataset(
        self, folder: Path, datasets: dict[Path, int], companions: Companions, part: str | None, is_named: bool
    ) -> Measurement:
        names = {file.name: file for file in datasets}
        is_alone = len(names) == 1
        name = max(datasets, key=datasets.__getitem__).name if part is None or is_alone else find(folder, part, names)
        if part is None and companions.keys() - {"dark"}:
            found = self._stack(folder, [names[name]], companions, is_named)
        else:
            found = replace(self._read(names[name], part if is_alone else None), name=folder.name)
        return labelled(found, name, list(names), is_guess=part is None)


def _other_formats(pictures: Sequence[Path], files: Sequence[Path]) -> list[Finding]:
    kept = set(files)
    return left_out([file for file in pictures if file not in kept], "for being in another format")
