"""Files as people really have them, for every family."""

import codecs
import os
import re
import unicodedata

import pytest
import rasterio

import jaxa_stac
from jaxa_stac.products.alos.synth import SyntheticScene
from jaxa_stac.products.registry import families
from tests.delivery.specimens import RECIPES, check, contents, errors, files_in, packed, products_of, rewrite
from tests.support import assert_clean, read_items, rule_ids, tree

APPLE_DOUBLE = b"\0\5\x16\7\0\2\0\0Mac OS X        "
ERROR_PAGE = b"<!DOCTYPE html>\n<html><title>404 Not Found</title></html>"
LFS_POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:" + b"0" * 64 + b"\nsize 1\n"
IMPOSTORS = {"is empty": b"", "HTML page": ERROR_PAGE, "Git LFS pointer": LFS_POINTER}
FIXED_BYTES = {"*_HDR.txt": "aw3d30.hdr.resaved", "GPMMRG_*.txt": "gsmap.text.resaved"}
TEXTS = (".txt", ".tfw", ".pdsprj", ".cpg")


def test_every_family_has_a_specimen():
    assert set(RECIPES) == {family.name for family in families()}


def assert_same(report, specimen):
    assert_clean(report, products=len(specimen.products))
    assert products_of(report) == specimen.products


def marked(path, mark=" (1)"):
    return path.with_name(f"{path.stem}{mark}{path.suffix}")


def recased(change):
    def form(specimen, folder):
        for path in files_in(specimen.copy_to(folder)):
            path.rename(path.with_name(change(path.name)))

    form.__name__ = f"{change.__name__}_case"
    return form


def doubled_folder(specimen, folder):
    specimen.copy_to(folder / specimen.folder.name)


def odd_folders(specimen, folder):
    specimen.copy_to(folder / "納品 2024 [最終] (再送) {a} 100%", "新しいフォルダー")


def decomposed_kana_in_a_mac_zip(specimen, folder):
    files = {unicodedata.normalize("NFD", f"データ/{name}"): data for name, data in contents(specimen.folder).items()}
    forks = {"__MACOSX/{}/._{}".format(*name.rsplit("/", 1)): APPLE_DOUBLE for name in files}
    (folder / "アーカイブ.ZIP").write_bytes(packed(files | forks))


def litter(specimen, folder):
    for path in files_in(specimen.copy_to(folder)):
        for name in (f"._{path.name}", f"{path.name}.aux.xml", f"{path.name}.ovr", "Thumbs.db", ".DS_Store"):
            path.with_name(name).write_bytes(APPLE_DOUBLE)
    (folder / f"._{specimen.folder.name}.zip").write_bytes(APPLE_DOUBLE)


def each_file_downloaded_twice(specimen, folder):
    for path in files_in(specimen.copy_to(folder)):
        os.link(path, marked(path))


def only_the_second_download_of_a_file(specimen, folder):
    raster = specimen.raster(specimen.copy_to(folder))
    raster.rename(marked(raster))


def folder_and_its_copy(specimen, folder):
    specimen.copy_to(folder)
    specimen.copy_to(folder, f"{specimen.folder.name} - コピー")


def archives_downloaded_twice(specimen, folder):
    for suffix, name in (("zip", "{}.zip"), ("zip", "{} (1).zip"), ("tar.gz", "{}.tar(1).gz")):
        specimen.archive_to(folder, suffix, name.format(specimen.folder.name))


def zip_beside_its_doubled_folder(specimen, folder):
    doubled_folder(specimen, folder)
    specimen.archive_to(folder, "zip")


def zip_beside_one_file_taken_out_of_it(specimen, folder):
    copy = specimen.copy_to(folder)
    for path in set(files_in(copy)) - {specimen.raster(copy)}:
        path.unlink()
    specimen.archive_to(folder, "zip")


def archives_of_other_names_unpacked_in_place(specimen, folder):
    specimen.copy_to(folder)
    specimen.archive_to(folder, "zip", "order-17.zip")
    specimen.archive_to(folder, "tar.gz", "order-18.tgz")


def archives_within_archives(specimen, folder):
    inner = packed({f"{specimen.folder.name}.zip": specimen.archive("zip")}, "tar.gz")
    (folder / "all.zip").write_bytes(packed({"2024/batch.tar.gz": inner}))


def plain_tar(specimen, folder):
    specimen.archive_to(folder, "tar")


def symlink_loops(specimen, folder):
    copy = specimen.copy_to(folder)
    for name, target in {"self": "self", "here": ".", "up": "..", "above": "../..", "a": "b", "b": "a"}.items():
        (copy / name).symlink_to(target)
    (folder.parent / "N001E001.zip").write_bytes(b"")  # outside the delivery, but above a loop
    os.mkfifo(copy / "pipe")


@pytest.mark.parametrize(
    "form",
    [
        recased(str.lower),
        recased(str.upper),
        doubled_folder,
        odd_folders,
        decomposed_kana_in_a_mac_zip,
        litter,
        each_file_downloaded_twice,
        only_the_second_download_of_a_file,
        folder_and_its_copy,
        archives_downloaded_twice,
        zip_beside_its_doubled_folder,
        zip_beside_one_file_taken_out_of_it,
        archives_of_other_names_unpacked_in_place,
        archives_within_archives,
        plain_tar,
        symlink_loops,
    ],
    ids=lambda form: form.__name__,
)
def test_a_messy_form_is_the_same_delivery(form, specimen, tmp_path):
    (folder := tmp_path / "in").mkdir()
    form(specimen, folder)
    assert_same(check(folder), specimen)


def encoded(encoding, mark=b""):
    def resave(text):
        declared = {"cp932": "Shift_JIS", "utf-16-le": "UTF-16", "utf-16-be": "UTF-16"}.get(encoding, encoding)
        return mark + re.sub(r'(?<=encoding=")[^"]+', declared, text, count=1).encode(encoding)

    return resave


RESAVES = {
    "bom": encoded("utf-8", codecs.BOM_UTF8),
    "utf-16": encoded("utf-16-le", codecs.BOM_UTF16_LE),
    "utf-16-be": encoded("utf-16-be", codecs.BOM_UTF16_BE),
    "cp932": encoded("cp932"),
    "crlf": lambda text: re.sub(r"\r?\n", "\r\n", text).encode(),
    "lf": lambda text: text.replace("\r\n", "\n").encode(),
    "blank-lines": lambda text: f"{text}\r\n\r\n".encode(),
    "spaces": lambda text: re.sub(r"(?=\r\n|(?<!\r)\n|\Z)", "  ", text).encode(),
}


@pytest.mark.parametrize("resave", RESAVES)
def test_resaved_text_is_the_same_delivery(resave, specimen, tmp_path):
    fixed = []
    for path in files_in(specimen.copy_to(tmp_path)):
        if path.suffix in TEXTS and (data := RESAVES[resave](path.read_bytes().decode())) != path.read_bytes():
            rewrite(path, data)
            fixed += [(rule, path.name) for pattern, rule in FIXED_BYTES.items() if path.match(pattern)]
    report = check(tmp_path)
    assert [(finding.rule, finding.file) for finding in errors(report)] == fixed
    assert products_of(report) == specimen.products


@pytest.mark.parametrize("cause", IMPOSTORS)
def test_any_file_that_is_no_data_is_an_error_that_says_so(cause, specimen, tmp_path):
    for path in files_in(specimen.copy_to(tmp_path)):
        if path.suffix != ".cpg":  # an optional hint, which gets a warning at most
            data = path.read_bytes()
            rewrite(path, IMPOSTORS[cause])
            report = check(tmp_path, quick=True)
            assert report.exit_code == 1, path.name
            assert [(each.file, cause in each.message) for each in errors(report)] == [(path.name, True)]
            rewrite(path, data)


@pytest.mark.parametrize("suffix", ["zip", "tar.gz"])
@pytest.mark.parametrize(
    ("cause", "content"),
    [
        *((cause, lambda whole, data=data: data) for cause, data in IMPOSTORS.items()),
        ("cut short", lambda whole: whole[: len(whole) // 2]),
        ("XML error", lambda whole: b'<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>'),
        ("JSON error", lambda whole: b'{"message": "Forbidden"}'),
        ("text that begins 'Not Found'", lambda whole: b"Not Found"),
        ("a PDF document", lambda whole: b"%PDF-1.7" + whole),
        ("zeros", lambda whole: bytes(len(whole))),
    ],
)
def test_an_archive_that_is_none_is_an_error_that_says_so(cause, content, suffix, scene, tmp_path):
    (tmp_path / f"N055E003.{suffix}").write_bytes(content(scene.archive(suffix)[:-30]))
    (product,) = check(tmp_path).products
    assert (product.kind, product.id, product.status) == ("aw3d30", "N055E003", "failed")
    assert [(each.rule, cause in each.message) for each in product.findings] == [("delivery.archive", True)]


@pytest.mark.parametrize("files", [{}, {"index.html": ERROR_PAGE}])
def test_an_archive_with_a_product_name_must_hold_one(files, tmp_path):
    for name in ("N055E003.zip", "notes.zip"):
        (tmp_path / name).write_bytes(packed(files))
    (finding,) = check(tmp_path).all_findings()
    assert finding.message == "N055E003.zip has the name of a product, but holds none of its files."


def changed_byte(data):
    return data[:-9] + bytes([data[-9] ^ 1]) + data[-8:]


@pytest.mark.parametrize("place", ["file", "zip", "tar.gz", "unpacked"])
def test_a_copy_that_differs_is_an_error(place, specimen, tmp_path):
    raster = specimen.raster(folder := specimen.copy_to(tmp_path))
    other = changed_byte(raster.read_bytes())
    if place == "file":
        marked(raster).write_bytes(other)
    elif place == "unpacked":
        specimen.archive_to(tmp_path, "zip")
        rewrite(raster, other)
    else:
        files = contents(folder) | {raster.relative_to(tmp_path).as_posix(): other}
        (tmp_path / f"{folder.name}.{place}").write_bytes(packed(files, place))
    report = check(tmp_path)
    (finding,) = (each for each in report.all_findings() if each.rule == "delivery.copy-differs")
    assert f"differs from byte {len(other) - 8:,} on" in finding.message
    assert (report.exit_code, len(report.products)) == (1, len(specimen.products))


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize(("cause", "data"), [*IMPOSTORS.items(), ("cut short", b"II*\0\x08\0\0\0")])
def test_a_broken_copy_is_an_error_that_says_so(cause, data, quick, scene, tmp_path):
    marked(scene.raster(scene.copy_to(tmp_path))).write_bytes(data)
    (finding,) = check(tmp_path, quick=quick).all_findings()
    assert (finding.rule, cause in finding.message) == ("delivery.copy-differs", True)


def test_a_broken_archive_beside_its_unpacked_copy_is_an_error(scene, tmp_path):
    scene.copy_to(tmp_path)
    archive = scene.archive_to(tmp_path, "zip")
    whole = archive.read_bytes()
    archive.write_bytes(whole[:1000] + bytes(8) + whole[1008:])
    (finding,) = check(tmp_path).all_findings()
    assert "damaged inside its zip" in finding.message
    archive.write_bytes(whole[:1000])
    assert rule_ids(check(tmp_path)) == ["delivery.archive"]


def test_names_that_differ_only_in_case_must_agree(scene, tmp_path):
    raster = scene.raster(scene.copy_to(tmp_path))
    raster.with_suffix(".tiff").write_bytes(b"")
    raster.with_name(raster.name.lower()).write_bytes(raster.read_bytes())
    assert rule_ids(check(tmp_path)) == ["delivery.copy-differs"]


def test_quick_says_that_it_compares_only_sizes(scene, tmp_path):
    raster = scene.raster(scene.copy_to(tmp_path))
    marked(raster).write_bytes(changed_byte(raster.read_bytes()))
    (product,) = check(tmp_path, quick=True).products
    assert product.status == "passed"
    assert "delivery.copy-differs" in [each.rule for each in product.not_checked]


@pytest.mark.parametrize("names", [("v1/{}.zip", "v2/{}.zip"), ("v1.zip", "v2.zip"), ("a (1).zip", "a (2).zip")])
def test_one_id_in_unrelated_places_is_two_products(names, scene, tmp_path):
    for name in names:
        (path := tmp_path / name.format(scene.folder.name)).parent.mkdir(exist_ok=True)
        path.write_bytes(scene.archive("zip"))
    assert_clean(check(tmp_path), products=2)


def test_files_of_two_products_that_a_browser_told_apart_are_no_copies(scene, tmp_path):
    folder = scene.copy_to(tmp_path)
    for path in files_in(SyntheticScene(width=64, height=56, orbit=12000).write(tmp_path)):
        path.rename(marked(folder / path.name) if path.name == "summary.txt" else folder / path.name)
    assert_clean(check(folder), products=2)


def test_an_unfinished_download_fails_until_it_has_finished(scene, tmp_path):
    (tmp_path / f"{scene.folder.name}.zip.crdownload").write_bytes(scene.archive("zip")[:100])
    (tmp_path / "film.mp4.part").write_bytes(b"other")
    assert rule_ids(check(tmp_path)) == ["delivery.unfinished"]
    scene.archive_to(tmp_path, "zip")
    assert_same(check(tmp_path), scene)


def test_a_link_to_itself_with_a_product_name_is_not_passed_over(scene, tmp_path):
    scene.copy_to(tmp_path)
    (tmp_path / "N001E001.zip").symlink_to("N001E001.zip")
    assert check(tmp_path).status == "incomplete"


def test_litter_is_listed_with_what_it_is(scene, tmp_path):
    litter(scene, tmp_path)
    reasons = {each.reason for each in check(tmp_path).unrecognised}
    assert reasons == {"macOS metadata", "Windows metadata", "a GDAL side-car file"}


def test_a_folder_named_in_cp932_bytes_is_shown_as_text(scene, tmp_path):
    scene.copy_to(tmp_path / os.fsdecode("納品".encode("cp932")))
    report = check(tmp_path)
    assert_same(report, scene)
    assert "/納品/" in report.products[0].path


@pytest.mark.parametrize(
    "form",
    [
        odd_folders,
        decomposed_kana_in_a_mac_zip,
        only_the_second_download_of_a_file,
        archives_downloaded_twice,
        archives_within_archives,
        plain_tar,
        zip_beside_its_doubled_folder,
    ],
)
def test_build_makes_one_item_whose_raster_opens_and_changes_no_input(form, scene, tmp_path):
    (folder := tmp_path / "in").mkdir()
    form(scene, folder)
    before = tree(folder)
    assert jaxa_stac.build(folder, tmp_path / "catalog", workers=1).report.exit_code == 0
    (item,) = read_items(tmp_path / "catalog").values()
    with rasterio.open(item.assets["hh"].get_absolute_href()) as raster:
        assert raster.read(1).shape == (56, 64)
    assert tree(folder) == before
