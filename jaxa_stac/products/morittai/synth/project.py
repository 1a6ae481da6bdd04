"""The XML of a synthetic project."""

from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from jaxa_stac.products.morittai.spec import project as spec
from jaxa_stac.products.morittai.spec.zones import Zone

ENCODINGS = {"utf-8": "utf-8", "utf-8-sig": "utf-8", "utf-16": "utf-16", "cp932": "Shift_JIS"}
"""Python's name for each, and the one that is declared."""


@dataclass(frozen=True)
class Exposure:
    path: str
    size: tuple[int, int]
    position: tuple[float, float, float]


def _add(parent: Element, **children: object) -> None:
    for tag, value in children.items():
        SubElement(parent, tag).text = str(value)


def draft_project(name: str, zone: Zone, index_map: str, exposures: Sequence[Exposure], *, printed: bool) -> Element:
    """With `printed` it follows the printed schema wherever that differs from the tables."""
    fixed = {path.rpartition("/")[2]: value for path, value, _ in spec.FIXED_TEXTS}
    root = Element(spec.ROOT)
    _add(root, Name=name, ProjectType=fixed["ProjectType"], ProjectFileVersion=spec.FILE_VERSION)
    _add(SubElement(root, "CoordinateSystem"), Units=fixed["Units"], System=zone, Vertical=fixed["Vertical"])
    _add(root, EarthCurveCorrection="true", RefractionCorrection="false")
    _add(SubElement(root, "IndexMap"), FileName=index_map)
    cameras, models, images = (SubElement(root, tag) for tag in ("Cameras", "Models", "Images"))

    def refer(parent: Element, tag: str, target: str) -> None:
        SubElement(parent, tag, {"idref": target} if printed else {}).text = None if printed else target

    for number, course in enumerate(("ノーマル", "インバース")):
        camera = SubElement(cameras, "Camera", id=f"camera{number + 1}")
        _add(camera, IsDigital="true", Name=course, SensorName="合成カメラ")
        if printed:
            _add(camera, SensorType="Frame")
        _add(camera, SerialNumber=1024, ReportDate="2012/04/01", Notes="合成データ (synthetic)")
        _add(camera, **{spec.ROTATION_NAMES[printed]: 180 * number})
        _add(camera, FocalLength=120.0, SensorWidth=165.888, SensorHeight=92.16, PrinciplePoint="0.004,-0.012")
        lens = SubElement(camera, "LensDistotion", CalibrationType=spec.CALIBRATION_TYPE)
        for step in range(3):
            SubElement(lens, "CALValue", Num=str(step)).text = f"{40 * step},{step / 2}"
    for number, exposure in enumerate(exposures, 1):
        image = SubElement(images, "Image", id=f"image{number}")
        _add(image, FileName=exposure.path)
        refer(image, "AssignCamera", "camera1")
        _add(image, ImageSizeCol=exposure.size[0], ImageSizeRow=exposure.size[1])
        _add(image, ExteriorProjection=",".join(f"{each:.3f}" for each in exposure.position))
        _add(image, ExteriorAngles="0.12,-0.08,0.35", ImageRotation=0)
        if number > 1:
            model = SubElement(models, "Model")
            _add(model, ModelName=f"{number - 1}-{number}")
            refer(model, "LeftImage", f"image{number - 1}")
            refer(model, "RightImage", f"image{number}")
    return root


def project_bytes(root: Element, encoding: str = "utf-8") -> bytes:
    ElementTree.indent(root)
    text = f'<?xml version="1.0" encoding="{ENCODINGS[encoding]}"?>\n{ElementTree.tostring(root, "unicode")}\n'
    text = text.replace("\n", "\r\n")
    return f"\ufeff{text}".encode("utf-16-le") if encoding == "utf-16" else text.encode(encoding)
