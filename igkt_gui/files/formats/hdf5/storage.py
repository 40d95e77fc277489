"""Where a dataset's values lie. HDF5 fills in zeros, without a word, for whatever is missing."""

import itertools
from pathlib import Path
from typing import Any

from igkt_gui.errors import IgktError
from igkt_gui.files.formats.hdf5.links import MOST_HOPS, BrokenLinkError, Tree, file_of, linked_file
from igkt_gui.files.reading.guards import check_size, truncated
from igkt_gui.files.reading.side_files import is_inside, side_file


def checked_files(dataset: Any, hops: int = 0) -> set[Path]:
    """Every file that holds some of its values, each declared and found whole."""
    holder = file_of(dataset)
    check_size(holder, dataset.chunks or ())  # a chunk is inflated whole
    _check_filters(dataset)
    if hops > MOST_HOPS:
        raise IgktError(f"The virtual datasets in {holder.name} run in a circle", "export it again")
    files = {holder, *_raw_files(dataset, is_source=hops > 0)}
    if dataset.is_virtual:
        mappings: dict[tuple[str, str], list[Any]] = {}
        for source in dataset.virtual_sources():
            mappings.setdefault((source.file_name, source.dset_name), []).append(source)
        found: dict[tuple[Path, str], str] = {}
        for (file_name, name), sources in mappings.items():
            for block in itertools.count() if "%b" in file_name + name else [0]:
                written, inner = (each.replace("%b", str(block)).replace("%%", "%") for each in (file_name, name))
                try:
                    path = holder if written == "." else linked_file(holder, written, is_virtual=True)
                    files |= _source_files(holder, path, inner, sources, hops)
                except BrokenLinkError:
                    if block:  # a numbered series ends at its first gap, and the dataset with it
                        break
                    raise
                is_moved = written != "." and path != holder.parent / written
                if is_moved and found.setdefault((path, inner), written) != written:
                    cause = f"{holder.name} takes values from {written} and {found[path, inner]}, which are missing"
                    raise IgktError(cause, "copy both files to where they were")
    return files


def unmapped(dataset: Any) -> int:
    """How many values of a virtual dataset have no source, at the least."""
    counts = [_count(source.vspace) for source in dataset.virtual_sources()] if dataset.is_virtual else [None]
    return 0 if None in counts else max(dataset.size - sum(filter(None, counts)), 0)


def _count(space: Any) -> int | None:
    """None for a selection with no end."""
    import h5py

    is_regular = space.get_select_type() == h5py.h5s.SEL_HYPERSLABS and space.is_regular_hyperslab()
    if is_regular and any(h5py.h5s.UNLIMITED in lengths for lengths in space.get_regular_hyperslab()):
        return None
    return int(space.get_select_npoints())


def _source_files(holder: Path, path: Path, name: str, sources: list[Any], hops: int) -> set[Path]:
    import h5py

    with Tree(path, is_virtual=True) as tree:
        dataset = tree.get(name)
        if not isinstance(dataset, h5py.Dataset):
            cause = f"{holder.name} takes values from {name}, which is missing from {path.name}"
            raise BrokenLinkError(cause, "copy the file that goes with it")
        files = checked_files(dataset, hops + 1) | set(tree.files)
        for source in sources:
            if count := _count(source.vspace):
                is_all = source.src_space.get_select_type() == h5py.h5s.SEL_ALL
                ends = () if is_all else source.src_space.get_select_bounds()[1]
                is_beyond = any(end >= length for end, length in zip(ends, dataset.shape, strict=False))
                if is_beyond or count > dataset.size:
                    raise IgktError(f"{path.name} holds fewer values than {holder.name} takes from it", "copy it again")
        return files


def _raw_files(dataset: Any, is_source: bool) -> list[Path]:
    holder, files = file_of(dataset), []
    remaining = (dataset.size or 0) * dataset.id.get_type().get_size()
    for name, offset, size in dataset.external or ():
        path = holder.parent / name
        if not is_inside(path, holder.parent):
            raise IgktError(
                f"{holder.name} keeps its values in {name}, outside its own folder",
                "if you trust it, copy them into the file (h5repack -l CONTI)",
            )
        if is_source and not Path(name).is_absolute():  # HDF5 would look for it in the working folder
            cause = f"{holder.name} keeps its values in {name}, which a virtual dataset cannot reach"
            raise IgktError(cause, f"open {holder.name} itself, or copy them into it (h5repack -l CONTI)")
        if not side_file(path):
            raise IgktError(f"{holder.name} takes values from {name}, which is missing", "copy that file too")
        if path.stat().st_size < offset + min(size, remaining):
            raise truncated(path)
        remaining -= min(size, remaining)
        files.append(path)
    return files


def _check_filters(dataset: Any) -> None:
    import h5py

    settings = dataset.id.get_create_plist()
    for code, *_ in map(settings.get_filter, range(settings.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            import hdf5plugin  # noqa: F401  (importing it registers its filters)
        if not h5py.h5z.filter_avail(code):
            raise IgktError(
                f"{file_of(dataset).name} is compressed with HDF5 plug-in {code}", "repack it with gzip (h5repack)"
            )
