import shutil
import subprocess
import zipfile

import pytest
from hypothesis import given, settings

import jaxa_stac
from jaxa_stac.formats.xml_tree import read_xml, schema_faults
from jaxa_stac.products.morittai.project import parse_tuple
from jaxa_stac.products.morittai.synth import SyntheticDelivery
from jaxa_stac.products.morittai.synth.project import project_bytes
from jaxa_stac.testing.morittai import morittai_deliveries
from tests.products.morittai.deliveries import PRODUCTS, rewrite
from tests.products.morittai.mutations import STRUCTURAL
from tests.support import ROOT, assert_clean, rule_ids

XSD = ROOT / "schemas" / "pdsprj.xsd"
needs_xmllint = pytest.mark.skipif(not shutil.which("xmllint"), reason="xmllint is not installed")

# Typed from the specification's tables, with none of the generator's habits.
BY_THE_TABLES = """<?xml version="1.0" encoding="utf-8"?>
<Project xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="absent.xsd">
<Name>表</Name><ProjectType>DigitalAerial</ProjectType><ProjectFileVersion>2.00</ProjectFileVersion>
<CoordinateSystem><Units>Meter</Units><System>JGD2000 / Japan Plane Rectangular CS IX</System>
<Vertical>GSIGEO2000</Vertical></CoordinateSystem>
<EarthCurveCorrection>1</EarthCurveCorrection><RefractionCorrection>false</RefractionCorrection>
<IndexMap><FileName>.\\索引図.TIF</FileName></IndexMap>
<Cameras><Camera id="0"><IsDigital>true</IsDigital><Name>N</Name><SensorName>S</SensorName>
<SerialNumber>7</SerialNumber><ReportDate>2012/02/29</ReportDate><Notes/><CameraRotatetion>270.0</CameraRotatetion>
<FocalLength>1.2E2</FocalLength><SensorWidth>165.888</SensorWidth><SensorHeight>92.16</SensorHeight>
<PrinciplePoint>(0, 0)</PrinciplePoint>
<LensDistotion CalibrationType="RadialDistance"><CALValue Num="1">10 0.2</CALValue></LensDistotion></Camera></Cameras>
<Models><Model><ModelName>M</ModelName><LeftImage idref="0"/><RightImage> 1 </RightImage></Model></Models>
<Images>
<Image id="0"><ImageRotation>90</ImageRotation><ImageSizeRow>333</ImageSizeRow><ImageSizeCol>600</ImageSizeCol>
<FileName>空中写真/C01_0001.tif</FileName><AssignCamera idref="0"/>
<ExteriorProjection>-15000 -34500 3000</ExteriorProjection><ExteriorAngles>(0,0,0)</ExteriorAngles></Image>
<Image id="1"><FileName>空中写真\\C01_0002.tif</FileName><AssignCamera>0</AssignCamera>
<ImageSizeCol>600</ImageSizeCol><ImageSizeRow>333</ImageSizeRow>
<ExteriorProjection>-14000, -34500, 3000</ExteriorProjection><ExteriorAngles>0,0,0</ExteriorAngles>
<ImageRotation>0</ImageRotation></Image>
</Images></Project>"""


def verdicts(data):
    """Whether xmllint and we find it valid."""
    result = subprocess.run(["xmllint", "--noout", "--nonet", "--schema", XSD, "-"], input=data, capture_output=True)
    assert result.returncode in (0, 3), result.stderr
    return result.returncode == 0, not schema_faults(read_xml(data), XSD)


@needs_xmllint
@settings(max_examples=20)
@given(morittai_deliveries())
def test_xmllint_accepts_generated_projects(recipe):
    assert verdicts(project_bytes(recipe.project(), recipe.encoding)) == (True, True)


@needs_xmllint
@pytest.mark.parametrize("change", STRUCTURAL.values(), ids=STRUCTURAL)
def test_xmllint_refuses_what_we_refuse(change):
    root = SyntheticDelivery().project()
    change(root)
    assert verdicts(project_bytes(root)) == (False, False)


@needs_xmllint
@pytest.mark.parametrize("edit", ["remove", "repeat", "move", "fill"])
def test_xmllint_agrees_whichever_element_is_changed(edit):
    outcomes = set()
    recipe = SyntheticDelivery(photos=2, printed_schema=True)
    parents = {child: parent for parent in recipe.project().iter() for child in parent}
    for path in sorted({f".//{parent.tag}/{child.tag}".replace("/Project/", "") for child, parent in parents.items()}):
        root = recipe.project()
        element, parent = root.find(path), root.find(f"{path}/..")
        place = list(parent).index(element)
        if edit in ("remove", "move"):
            parent.remove(element)
        if edit in ("repeat", "move"):
            parent.insert(place + 1, element)
        if edit == "fill":
            element.text = "x"
        theirs, ours = verdicts(project_bytes(root))
        assert ours == theirs, path
        outcomes.add(ours)
    assert outcomes == {True, False}


def test_a_project_typed_from_the_tables_passes(delivery):
    delivery.project.write_text(BY_THE_TABLES, encoding="utf-8")
    assert_clean(jaxa_stac.validate(delivery.stereo), 5)


def test_findings_give_line_and_element_path(delivery):
    broken = BY_THE_TABLES.replace(
        "<ImageSizeCol>600</ImageSizeCol><ImageSizeRow>", "<ImageSizeCol>6e2</ImageSizeCol><ImageSizeRow>"
    )
    delivery.project.write_text(broken.replace("2012/02/29", "2012/2/29"), encoding="utf-8")
    schema, date, _ = jaxa_stac.validate(delivery.stereo).all_findings()
    assert (schema.location, schema.expected) == ("line 19, /Project/Images/Image[2]/ImageSizeCol", "xs:unsignedShort")
    assert (date.location, date.found) == ("line 9, /Project/Cameras/Camera/ReportDate", "2012/2/29")
    assert date.clause == "Morittai Data Specification 1.0, section 4.2 3) ④"


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("utf-8", "utf-8-sig"),
        ("utf-16", "utf-16"),
        ("UTF-16BE", "utf-16-be"),
        ("Shift_JIS", "cp932"),
        ("EUC-JP", "euc-jp"),
        ("Windows-31J", "cp932"),
        ("ISO-2022-JP", "iso-2022-jp"),
    ],
)
def test_every_encoding_gives_the_same_result(declared, encoding, delivery):
    delivery.set_text("CoordinateSystem/Units", "メートル表示")  # 表 ends in a backslash in Shift_JIS
    before = jaxa_stac.validate(delivery.stereo, quick=True)
    assert [finding.found for finding in before.all_findings()] == ["メートル表示"]
    rewrite(delivery.project, lambda data: data.decode().replace("utf-8", declared).encode(encoding))
    assert jaxa_stac.validate(delivery.stereo, quick=True).to_dict() == before.to_dict()


@pytest.mark.parametrize(
    ("declared", "encoding", "found"),
    [
        ("utf-8", "cp932", "Shift_JIS"),
        ("utf-8", "utf-16", "UTF-16"),
        ("utf-16", "utf-8", "UTF-8"),
        ("Shift_JIS", "utf-8", "UTF-8"),
        ("Shift_JIS", "utf-8-sig", "UTF-8"),
        ("EUC-JP", "utf-8", "UTF-8"),
        ("EUC-JP", "cp932", "Shift_JIS"),
        (None, "cp932", "Shift_JIS"),
    ],
)
def test_bytes_that_contradict_the_declaration_fail_and_are_still_checked(declared, encoding, found, delivery):
    delivery.set_text("CoordinateSystem/Units", "メートル表示")
    statement = f' encoding="{declared}"' if declared else ""
    rewrite(delivery.project, lambda data: data.decode().replace(' encoding="utf-8"', statement).encode(encoding))
    conflict, units = jaxa_stac.validate(delivery.stereo, quick=True).all_findings()
    assert (conflict.rule, conflict.expected, conflict.found) == (
        "morittai.project.encoding",
        declared or "UTF-8",
        found,
    )
    assert units.found == "メートル表示"


@pytest.mark.parametrize("doctype", ['[<!ENTITY e SYSTEM "{url}">]', '[<!ENTITY e "Meter">]', 'SYSTEM "{url}"'])
def test_entities_are_not_expanded_and_nothing_is_fetched(doctype, delivery, tmp_path):
    private = tmp_path / "private.txt"
    private.write_text("kept private")
    head = f"<!DOCTYPE Project {doctype.format(url=private.as_uri())}><Project>"
    rewrite(delivery.project, lambda data: data.replace(b"<Project>", head.encode()).replace(b"Meter", b"&e;"))
    report = jaxa_stac.validate(delivery.project)
    (finding,) = report.all_findings()
    assert (finding.rule, "has a DTD" in finding.message) == ("morittai.files.readable", True)
    assert "kept private" not in str(report.to_dict())


@pytest.mark.parametrize(
    "content",
    [
        b"<Project>" * 100 + b"</Project>" * 100,
        b"<Project><Name></Project>",
        b'<Project xmlns="urn:other"/>',
        b"<project><ProjectType/></project>",
        b'<Project xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><Name i:type="q:none"/></Project>',
        bytes(range(256)),
    ],
    ids=["deep", "mismatched", "namespace", "lower_case", "unknown_type", "binary"],
)
def test_a_project_that_is_far_from_right_fails(content, tmp_path):
    (tmp_path / "a.pdsprj").write_bytes(content)
    report = jaxa_stac.validate(tmp_path)
    assert report.status == "failed"
    assert not [each for each in report.products[0].not_checked if each.incomplete]


def test_a_proteus_project_is_unrecognised_with_what_it_is(delivery):
    with zipfile.ZipFile(delivery.folder / "amplifier.pdsprj", "w") as archive:
        archive.writestr("ROOT.DSN", "circuit")
    (delivery.folder / "other.pdsprj").write_text("<Workspace/>")
    report = jaxa_stac.validate(delivery.folder, quick=True)
    assert_clean(report, PRODUCTS)
    proteus, other = report.unrecognised
    assert ("Proteus circuit project" in proteus.reason, "root is Workspace" in other.reason) == (True, True)


@pytest.mark.parametrize(
    "written",
    [
        "空中写真\\c01_0001.TIF",
        ".\\空中写真\\\\C01_0001.tif",
        "..\\立体視\\空中写真\\C01_0001.tif",
        "立体視/空中写真/C01_0001.tif",
        "空中写真¥C01_0001.tif",
        "D:￥job￥空中写真￥C01_0001.tif",
        "E:\\H24\\job\\空中写真\\C01_0001.tif",
        "\\\\server\\share\\空中写真\\C01_0001.tif",
    ],
)
def test_windows_paths_resolve_inside_the_delivery(written, delivery):
    delivery.set_text("Images/Image/FileName", written)
    assert_clean(jaxa_stac.validate(delivery.stereo, quick=True), 6)


def test_a_path_never_leads_outside_the_delivery(delivery, tmp_path):
    outside = tmp_path / "outside" / delivery.photo.name
    outside.parent.mkdir()
    delivery.photo.rename(outside)
    for written in (str(outside), outside.as_uri(), f"..\\..\\outside\\{outside.name}"):
        delivery.set_text("Images/Image/FileName", written)
        assert rule_ids(jaxa_stac.validate(delivery.folder, quick=True)) == ["morittai.project.files"]


def test_a_namesake_in_another_folder_is_not_the_photo(delivery):
    delivery.set_text("Images/Image/FileName", "D:\\job\\近赤外\\C01_0001.tif")
    assert rule_ids(jaxa_stac.validate(delivery.stereo, quick=True)) == ["morittai.project.files"]


def test_positions_may_give_the_northing_first(delivery):
    before = jaxa_stac.validate(delivery.stereo, quick=True).products[0].bbox
    delivery.move_photos(lambda x, y: (y, x))
    report = jaxa_stac.validate(delivery.stereo, quick=True)
    assert_clean(report, 6)
    assert report.products[0].bbox == before


def test_photos_without_terrain_are_one_error_that_names_the_file(delivery):
    delivery.terrain.rename(delivery.terrain.with_name("533946.dat"))
    (finding,) = jaxa_stac.validate(delivery.stereo, quick=True).all_findings()
    assert (finding.severity, finding.expected, finding.count) == ("error", "533945.dat", 1)


@pytest.mark.parametrize("text", ["1", "1,2,3", "1,,2", "1,2,", "(1,2", "1,nan", "0,1 0,2", ""])
def test_what_is_no_pair_of_numbers(text):
    assert parse_tuple(text, 2) is None
