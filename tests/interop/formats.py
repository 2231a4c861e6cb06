"""Checks that other tools read what Viscera writes, and that Viscera reads what they write.

Usage: python formats.py PATH_TO_VISCERA

The inputs are real files if VISCERA_DATA names the data folder, and generated ones otherwise.
"""

import itertools
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import meshio
import nibabel
import nrrd
import numpy as np
import SimpleITK as sitk
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from numpy.typing import NDArray
from PIL import Image, ImageOps
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkStripper, vtkTriangleFilter
from vtkmodules.vtkIOLegacy import vtkPolyDataWriter, vtkUnstructuredGridReader
from vtkmodules.vtkIOXML import (
    vtkXMLPolyDataReader,
    vtkXMLPolyDataWriter,
    vtkXMLUnstructuredGridReader,
    vtkXMLUnstructuredGridWriter,
)

Array = NDArray[Any]
Volume = tuple[Array, Array]
"""Voxels indexed x, y, z, and the affine map from an index to RAS."""

VISCERA = Path(sys.argv[1]).resolve()
DATA = Path(name).resolve() if (name := os.environ.get("VISCERA_DATA")) else None
LPS = np.diag([-1.0, -1.0, 1.0, 1.0])
# These are typed only in part, which strict checking would refuse.
NIFTI: Any = nibabel
ITK: Any = sitk
TIFF: Any = tifffile
to_numpy: Any = vtk_to_numpy


def viscera(*arguments: str | Path) -> bytes:
    return subprocess.run(
        [VISCERA, "--quiet", *arguments], check=True, stdout=subprocess.PIPE
    ).stdout


def convert(source: str | Path, target: str) -> str:
    viscera("convert", source, target)
    return target


def corners(mesh: Any, kind: str) -> Array:
    """The corner positions of each cell, which do not depend on how the points are numbered."""
    return np.asarray(mesh.points[mesh.get_cells_type(kind)], dtype=float)


def vtk_read(reader: Any, path: str) -> Any:
    reader.SetFileName(path)
    reader.Update()
    return reader.GetOutput()


def vtk_filter(algorithm: Any, dataset: Any) -> Any:
    algorithm.SetInputData(dataset)
    algorithm.Update()
    return algorithm.GetOutput()


def vtk_write(writer: Any, dataset: Any, path: str, **settings: int) -> str:
    for name, value in settings.items():
        getattr(writer, f"Set{name}")(value)
    writer.SetFileName(path)
    writer.SetInputData(dataset)
    assert writer.Write()
    return path


def vtk_corners(dataset: Any, cells: Any, count: int) -> Array:
    nodes = to_numpy(cells.GetConnectivityArray()).reshape(-1, count)
    return np.asarray(to_numpy(dataset.GetPoints().GetData())[nodes])


def xml_settings() -> list[dict[str, int]]:
    """Text, inline and appended; raw and base64; plain, zlib and LZ4; both sizes and byte orders."""
    names = [
        "DataMode",
        "EncodeAppendedData",
        "CompressorType",
        "HeaderType",
        "ByteOrder",
    ]
    values = itertools.product([0, 1, 2], [0, 1], [0, 1, 2], [32, 64], [0, 1])
    return [dict(zip(names, chosen, strict=True)) for chosen in values]


def generated_tetrahedra() -> Any:
    """A sheared cube in five tetrahedra, at coordinates that need all their digits."""
    cube = np.array(list(itertools.product([0.0, 1.0], repeat=3)))
    shear = np.eye(3) + np.random.default_rng(1).uniform(-0.1, 0.1, (3, 3))
    points = 40 * cube @ shear + 7
    tets = np.array(
        [[0, 3, 5, 6], [0, 1, 3, 5], [0, 2, 3, 6], [0, 4, 5, 6], [3, 5, 6, 7]]
    )
    is_negative = np.linalg.det(points[tets[:, 1:]] - points[tets[:, :1]]) < 0
    tets[is_negative] = tets[is_negative][:, [1, 0, 2, 3]]
    return meshio.Mesh(points, [("tetra", tets)])


def generated_surface() -> Path:
    """The path of an uneven octahedron."""
    points = np.vstack([np.eye(3), -np.eye(3)]) * 30
    points += np.random.default_rng(2).uniform(-3, 3, points.shape)
    ring = [(0, 1), (1, 3), (3, 4), (4, 0)]
    triangles = [[a, b, 2] for a, b in ring] + [[b, a, 5] for a, b in ring]
    meshio.Mesh(points, [("triangle", triangles)]).write("generated.off")
    return Path("generated.off")


def generated_photo() -> Image.Image:
    """Ramps and waves of colour, which change as slowly as a photograph of tissue."""
    y, x = np.mgrid[:60, :90]
    channels = [120 + x, 60 + 2 * y, 100 + 50 * np.sin((x + y) / 15)]
    return Image.fromarray(np.dstack(channels).astype(np.uint8))


def check_surfaces() -> None:
    source = DATA / "meshes/spleen.off" if DATA else generated_surface()
    mesh = meshio.read(source)
    expected = corners(mesh, "triangle")
    for extension in ["obj", "stl", "ply", "off", "vtk", "vtu", "msh"]:
        path = convert(source, f"ours.{extension}")
        ours = meshio.read(path, "gmsh" if extension == "msh" else None)
        assert_allclose(
            corners(ours, "triangle"), expected, rtol=1e-7 * (extension == "stl")
        )

    def assert_read(path: str, wanted: Array) -> None:
        back = meshio.read(convert(path, "back.off"))
        assert_allclose(corners(back, "triangle"), wanted, rtol=1e-6, err_msg=path)

    for extension in ["obj", "off"]:
        mesh.write(f"theirs.{extension}")
        assert_read(f"theirs.{extension}", expected)
    for extension, binary in itertools.product(
        ["stl", "ply", "vtk", "vtu"], [False, True]
    ):
        mesh.write(f"theirs.{extension}", binary=binary)
        assert_read(f"theirs.{extension}", expected)

    # meshio has no polygonal data, so VTK itself judges that.
    polygons = vtk_read(vtkXMLPolyDataReader(), convert(source, "ours.vtp"))
    assert_array_equal(vtk_corners(polygons, polygons.GetPolys(), 3), expected)
    assert polygons.GetFieldData().GetAbstractArray("SPACE").GetValue(0) == "RAS"
    # Marked as LPS, the strips must come back turned by half a turn.
    strips = vtk_filter(vtkStripper(), polygons)
    strips.GetFieldData().GetAbstractArray("SPACE").SetValue(0, "LPS")
    unstripped = vtk_filter(vtkTriangleFilter(), strips)
    turned = vtk_corners(unstripped, unstripped.GetPolys(), 3) * [-1, -1, 1]
    for settings in xml_settings():
        assert_read(
            vtk_write(vtkXMLPolyDataWriter(), strips, "strips.vtp", **settings), turned
        )
    for version, storage in itertools.product([42, 51], [1, 2]):
        writer = vtkPolyDataWriter()
        writer.SetHeader("3D Slicer output. SPACE=LPS")
        path = vtk_write(
            writer, strips, "strips.vtk", FileVersion=version, FileType=storage
        )
        assert_read(path, turned)


def check_tetrahedra() -> None:
    if DATA:
        mesh = meshio.read(DATA / "tets/liver_v22.msh", "gmsh")
    else:
        mesh = generated_tetrahedra()
    expected = corners(mesh, "tetra")
    regions = np.arange(len(expected)) % 3 + 1
    heights, name = mesh.points[:, 2], "height"
    mesh.cell_data = {"gmsh:physical": [regions], "gmsh:geometrical": [regions]}
    mesh.point_data = {name: heights}

    def assert_read(path: str, wanted_regions: Array | None = regions) -> None:
        back = meshio.read(convert(path, "back.vtu"))
        assert_allclose(corners(back, "tetra"), expected, rtol=1e-9, err_msg=path)
        if wanted_regions is not None:
            assert_array_equal(
                back.cell_data["region"][0], wanted_regions, err_msg=path
            )

    for binary in [False, True]:
        for extension, dialect in [
            ("msh", "gmsh22"),
            ("vtk", "vtk42"),
            ("vtk", "vtk51"),
        ]:
            plain = meshio.Mesh(mesh.points, mesh.cells, cell_data=mesh.cell_data)
            plain.write(f"theirs.{extension}", dialect, binary=binary)
            assert_read(f"theirs.{extension}")
        meshio.Mesh(mesh.points, mesh.cells).write("theirs.msh", "gmsh", binary=binary)
        assert_read("theirs.msh", None)
        mesh.write("theirs.vtu", binary=binary)
        assert_read("theirs.vtu")
    meshio.Mesh(mesh.points, mesh.cells, cell_data={"tetgen:ref": [regions]}).write(
        "theirs.node"
    )
    assert_read("theirs.ele")

    keys = {
        "vtk": "region",
        "vtu": "region",
        "msh": "gmsh:physical",
        "node": "tetgen:ref",
    }
    for extension, key in keys.items():
        path = convert("theirs.vtu", f"ours.{extension}")
        ours = meshio.read(path, "gmsh" if extension == "msh" else None)
        assert_array_equal(corners(ours, "tetra"), expected)
        assert_array_equal(ours.cell_data[key][0].ravel(), regions)
        if key == "region":
            assert_array_equal(ours.point_data[name].ravel(), heights)

    for reader, path in [
        (vtkUnstructuredGridReader(), "ours.vtk"),
        (vtkXMLUnstructuredGridReader(), "ours.vtu"),
    ]:
        grid = vtk_read(reader, path)
        assert_array_equal(vtk_corners(grid, grid.GetCells(), 4), expected)
        assert_array_equal(to_numpy(grid.GetPointData().GetArray(name)), heights)
    for settings in xml_settings():
        assert_read(
            vtk_write(vtkXMLUnstructuredGridWriter(), grid, "grid.vtu", **settings)
        )


def read_nifti(path: str | Path) -> Volume:
    image = NIFTI.load(path)
    return np.asarray(image.dataobj), image.affine


def read_nrrd(path: str | Path) -> Volume:
    voxels, header = nrrd.read(str(path))
    affine = np.eye(4)
    affine[:3, :3], affine[:3, 3] = (
        header["space directions"][-3:].T,
        header["space origin"],
    )
    return voxels, LPS @ affine if header[
        "space"
    ] == "left-posterior-superior" else affine


def read_itk(path: str | Path) -> Volume:
    image = ITK.ReadImage(path)
    affine = np.eye(4)
    affine[:3, :3] = np.reshape(image.GetDirection(), (3, 3)) * image.GetSpacing()
    affine[:3, 3] = image.GetOrigin()
    return ITK.GetArrayFromImage(image).T, LPS @ affine


def assert_same_volume(found: Volume, expected: Volume) -> None:
    assert np.array_equal(found[0], expected[0])
    assert_allclose(found[1], expected[1], atol=1e-4)


def check_written_volumes() -> None:
    if DATA:
        sources = sorted((DATA / "volumes").glob("*.n*"))
    else:
        sources = [Path("generated.nii")]
        labels = np.random.default_rng(4).integers(0, 6, (7, 5, 4), dtype="u1")
        affine = np.diag([0.6, -0.9, 4.0, 1.0])
        affine[:3, 3] = [-80, 31, 7]
        NIFTI.Nifti1Image(labels, affine).to_filename(sources[0])
    for source in sources:
        expected = read_nrrd(source) if source.suffix == ".nrrd" else read_nifti(source)
        assert_same_volume(read_nifti(convert(source, "ours.nii.gz")), expected)
        assert_allclose(NIFTI.load("ours.nii.gz").get_qform(), expected[1], atol=1e-3)
        assert_same_volume(read_nrrd(convert(source, "ours.nrrd")), expected)
        assert_same_volume(read_itk(convert(source, "ours.mha")), expected)


def check_volume_dialects() -> None:
    rng = np.random.default_rng(3)
    labels = rng.integers(0, 6, (7, 5, 4))
    for hand in [1, -1]:
        affine = np.eye(4)
        turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
        affine[:3, :3] = turn * np.linalg.det(turn) * [0.6, 0.9, 4.0 * hand]
        affine[:3, 3] = [-80, 31, 7]
        for path in write_volume_dialects(labels, affine):
            assert_same_volume(read_nifti(convert(path, "back.nii")), (labels, affine))
            assert_same_volume(read_itk("back.nii"), (labels, affine))

    scan = rng.normal(size=labels.shape).astype("f4")
    nrrd.write("scan.nrrd", scan)
    assert_array_equal(read_nifti(convert("scan.nrrd", "scan.nii"))[0], scan)
    colours = rng.integers(0, 256, (3, *labels.shape), dtype="u1")
    nrrd.write(
        "colours.nrrd", colours, {"kinds": ["RGB-color", "domain", "domain", "domain"]}
    )
    assert_array_equal(
        read_nifti(convert("colours.nrrd", "colours.nii"))[0]["G"], colours[1]
    )
    assert_array_equal(read_nrrd(convert("colours.nii", "back.nrrd"))[0], colours)
    assert_array_equal(read_itk(convert("colours.nii", "back.mha"))[0], colours)


def write_volume_dialects(labels: Array, affine: Array) -> list[str]:
    qform_only = NIFTI.Nifti1Image(labels.astype("f4"), None)
    qform_only.set_qform(affine, code=1)
    scaled = NIFTI.Nifti1Image(labels.astype("f8"), affine, dtype="i2")
    big_endian = NIFTI.Nifti1Image(
        labels, affine, NIFTI.Nifti1Header(endianness=">"), dtype="i4"
    )
    images = {
        "qform.nii.gz": qform_only,
        "scaled.nii": scaled,
        "big.nii": big_endian,
        "two.nii": NIFTI.Nifti2Image(labels.astype("u2")[..., None], affine),
        "pair.hdr": NIFTI.Nifti1Pair(labels.astype("u1"), affine),
    }
    for name, image in images.items():
        image.to_filename(name)

    lps = LPS @ affine
    space = {
        "space": "LPS",
        "space directions": lps[:3, :3].T,
        "space origin": lps[:3, 3],
    }
    paths = list(images)
    for encoding, extension in itertools.product(
        ["raw", "gzip", "ascii"], ["nrrd", "nhdr"]
    ):
        paths.append(f"{encoding}.{extension}")
        nrrd.write(paths[-1], labels.astype(">i2"), {**space, "encoding": encoding})
    for is_compressed, extension in itertools.product(
        [False, True], ["mha", "mhd", "nrrd"]
    ):
        paths.append(f"itk {is_compressed}.{extension}")
        ITK.WriteImage(ITK.ReadImage("qform.nii.gz"), paths[-1], is_compressed)
    return paths


def check_images() -> None:
    if DATA:
        photo = Image.open(DATA / "images/crops/fat_256.png").crop((0, 0, 90, 60))
    else:
        photo = generated_photo()
    exif = Image.Exif()
    exif[0x0112] = 6  # Orientation: a quarter turn.
    modes = {
        "png": ["1", "L", "LA", "P", "RGB", "RGBA"],
        "tif": ["1", "L", "P", "RGB", "RGBA", "CMYK"],
        "bmp": ["1", "L", "P", "RGB"],
        "webp": ["RGB", "RGBA"],
        "jpg": ["L", "RGB", "CMYK"],
    }
    for extension, mode in [
        (key, mode) for key, names in modes.items() for mode in names
    ]:
        path = f"{mode}.{extension}"
        photo.convert(mode).save(path, exif=exif)
        # Given a path, Pillow maps a plain TIFF into memory and misses its orientation.
        with open(path, "rb") as file:
            upright = ImageOps.exif_transpose(Image.open(file))
        expected = np.asarray(upright.convert("RGB"), dtype=int)
        found = np.asarray(
            Image.open(convert(path, "back.png")).convert("RGB"), dtype=int
        )
        tolerance = 1.0 if extension in ["jpg", "webp"] else 0.0
        assert found.shape == expected.shape, path
        assert np.abs(found - expected).mean() <= tolerance, path
    for extension in ["png", "tif", "bmp", "webp"]:
        photo.save("photo.png")
        assert_array_equal(Image.open(convert("photo.png", f"ours.{extension}")), photo)
    assert json.loads(viscera("inspect", "ours.webp"))["size"] == [90, 60]


def check_tiffs() -> None:
    photo = generated_photo().convert("RGB")
    levels = np.asarray(photo)

    def read(path: str) -> Array:
        return np.asarray(
            Image.open(convert(path, "back.bmp")).convert("RGB"), dtype=int
        )

    depths = [levels, levels.astype("u2") * 257, levels / np.float32(255), levels / 255]
    layouts = itertools.product(depths, [False, True], [None, (16, 32)], "<>")
    for index, (pixels, is_planar, tile, order) in enumerate(layouts):
        TIFF.imwrite(
            "layout.tif",
            np.moveaxis(pixels, 2, 0) if is_planar else pixels,
            photometric="rgb",
            planarconfig="separate" if is_planar else "contig",
            tile=tile,
            byteorder=order,
            bigtiff=index % 3 == 0,
            compression="zlib",
            predictor=pixels.dtype.kind == "u",
        )
        assert_array_equal(read("layout.tif"), levels, f"layout {index}")
    channels = np.moveaxis(levels, 2, 0)
    stack = np.stack([channels, 255 - channels])
    TIFF.imwrite("imagej.tif", stack, imagej=True, metadata={"axes": "ZCYX"})
    TIFF.imwrite(
        "ome.tif",
        stack.swapaxes(0, 1),
        ome=True,
        photometric="minisblack",
        metadata={"axes": "CZYX"},
    )
    for path in ["imagej.tif", "ome.tif"]:
        assert_array_equal(read(path), levels, path)
    for mode, compression in [
        ("RGB", "tiff_lzw"),
        ("P", "packbits"),
        ("1", "group4"),
        ("L", "jpeg"),
        ("RGB", "jpeg"),
        ("YCbCr", "jpeg"),
    ]:
        photo.convert(mode).save("libtiff.tif", compression=compression)
        error = np.abs(read("libtiff.tif") - Image.open("libtiff.tif").convert("RGB"))
        assert error.mean() <= (1.0 if compression == "jpeg" else 0.0), (
            mode,
            compression,
        )


def main() -> None:
    ITK.ProcessObject.SetGlobalWarningDisplay(False)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for check in [
            check_surfaces,
            check_tetrahedra,
            check_written_volumes,
            check_volume_dialects,
            check_images,
            check_tiffs,
        ]:
            check()
            print(f"{check.__name__}: agrees")


if __name__ == "__main__":
    main()
