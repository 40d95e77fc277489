import numpy as np
import tifffile

from igkt_gui.files.readers import read

same = np.testing.assert_array_equal
VALUES = np.arange(3 * 4 * 2 * 5 * 6, dtype=np.uint16).reshape(3, 4, 2, 5, 6)


def write_linked(folder, stem, planes):
    links = "".join(
        f'<TiffData FirstZ="{z}" IFD="0" PlaneCount="1">'
        f'<UUID FileName="{stem}{z}.ome.tif">urn:uuid:{stem}{z}</UUID></TiffData>'
        for z in range(len(planes))
    )
    for z, plane in enumerate(planes):
        text = (
            '<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" '
            f'UUID="urn:uuid:{stem}{z}"><Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYZCT" Type="uint16" '
            f'SizeX="6" SizeY="5" SizeZ="{len(planes)}" SizeC="1" SizeT="1">'
            f'<Channel ID="Channel:0:0" SamplesPerPixel="1"/>{links}</Pixels></Image></OME>'
        )
        tifffile.imwrite(folder / f"{stem}{z}.ome.tif", plane, description=text, metadata=None)


def test_linked_ome_files_are_one_dataset(tmp_path):
    write_linked(tmp_path, "a", VALUES[0, :, 0])
    found = read(str(tmp_path))
    same(found.values[:], VALUES[0, :, 0])
    assert (found.axes[0].name, len(found.files)) == ("z", 5)
    write_linked(tmp_path, "b", VALUES[1, :3, 0])
    assert read(str(tmp_path)).parts == ("a0.ome.tif", "b0.ome.tif")
    same(read(f"{tmp_path}::b0.ome.tif").values[:], VALUES[1, :3, 0])


def test_hyperstacks_keep_their_axes(tmp_path):
    for number, stack in enumerate(VALUES):
        metadata = {"axes": "ZCYX", "spacing": 3, "unit": "um"}
        tifffile.imwrite(tmp_path / f"{number}.tif", stack, imagej=True, resolution=(2, 4), metadata=metadata)
    found = read(str(tmp_path))
    same(found.values[3:20:3, 1:4], VALUES.reshape(-1, 5, 6)[3:20:3, 1:4])
    assert [(axis.name, axis.length, axis.spacing) for axis in found.axes] == [
        ("slice", 3, None),
        ("z", 4, 3),
        ("channel", 2, None),
        ("y", 5, 0.25),
        ("x", 6, 0.5),
    ]
