"""Runs the families' damage matrices. tests/damage.py says how to declare one."""

import functools
import os
import shutil

import pytest

import jaxa_stac
from tests.damage import ALONE, COPIED, EXCHANGED, FOREIGN, WHOLE, Pixels, Variable, matrices
from tests.language.english import assert_japanese

pytestmark = pytest.mark.slow

MATRICES = matrices()
FILES = [(matrix, *each) for matrix in MATRICES for each in matrix.files()]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folders = []

    @functools.cache
    def write_once(write):
        folders.append(tmp_path_factory.mktemp("sound"))
        write(folders[-1])
        return folders[-1]

    yield write_once
    for folder in folders:
        shutil.rmtree(folder)


def find(folder, pattern):
    (path,) = folder.rglob(pattern)
    return path


def own_copy(folder, file):
    """The product's files are hard links to the sound ones until one is to be changed."""
    path = find(folder, file.pattern)
    shutil.copyfile(path, spare := folder / "copy")
    return spare.replace(path)


def transplant(source_folder, source, folder, file):
    """Pixels move between intact containers where they fit. Otherwise the whole file does."""
    origin, path = find(source_folder, source.pattern), own_copy(folder, file)
    if isinstance(file.content, Variable) or (source is not file and isinstance(file.content, Pixels)):
        old, new = file.content.read(path), source.content.read(origin)
        if (old.shape, old.dtype) == (new.shape, new.dtype) or isinstance(file.content, Variable):
            file.content.write(path, new)
            return
    shutil.copyfile(origin, path)


def apply(damage, product, file, folder, written):
    sound = written(product.write)
    before = file.content.read(find(sound, file.pattern))
    if damage == FOREIGN:
        transplant(written(product.write_other), file, folder, file)
    elif damage in (COPIED, EXCHANGED):
        (sibling,) = [each for each in product.files if each.label == file.sibling]
        transplant(sound, sibling, folder, file)
        if damage == EXCHANGED:
            transplant(sound, file, folder, sibling)
    else:
        after = file.content.changes()[damage](before)
        assert after.tobytes() != before.tobytes(), "choose a product that this damage changes"
        file.content.write(own_copy(folder, file), after)


def reports(file, folder):
    for setting in file.settings:
        paths = [folder] if setting == WHOLE else [find(folder, each) for each in (file.pattern, *file.companions)]
        yield setting, jaxa_stac.validate(paths, partial=setting == ALONE, workers=1)


def warnings_of(report):
    return {each.rule for each in report.all_findings() if each.severity == "warning"}


@pytest.mark.parametrize(
    ("product", "file"), [pytest.param(*each, id=f"{matrix.title}-{name}") for matrix, name, *each in FILES]
)
def test_a_file_that_is_written_back_unchanged_passes_without_a_warning(product, file, written, tmp_path):
    folder = shutil.copytree(written(product.write), tmp_path / "product", copy_function=os.link)
    path = own_copy(folder, file)
    values = file.content.read(path)
    assert values.dtype == getattr(file.content, "dtype", "uint8")
    file.content.write(path, values)
    for setting, report in reports(file, folder):
        assert (report.status, warnings_of(report)) == ("passed", set()), (setting, list(report.all_findings()))


@pytest.mark.parametrize(
    ("matrix", "name", "product", "file", "damage"),
    [
        pytest.param(matrix, name, product, file, damage, id=f"{matrix.title}-{name}-{damage}")
        for matrix, name, product, file in FILES
        for damage in file.damages
    ],
)
def test_damage_fails_the_gate_unless_it_is_listed(matrix, name, product, file, damage, written, tmp_path):
    folder = shutil.copytree(written(product.write), tmp_path / "product", copy_function=os.link)
    apply(damage, product, file, folder, written)
    expected, found = {}, {}
    for setting, report in reports(file, folder):
        skipped = [each for part in (report, *report.products) for each in part.not_checked]
        assert not [each for each in skipped if "crashed" in each.reason]
        assert_japanese(report)
        excuses = matrix.excuses(name, damage, setting)
        expected[setting] = "fails" if not excuses else "warns" if excuses[0].warns else "passes"
        found[setting] = "fails" if report.exit_code else "warns" if warnings_of(report) else "passes"
    assert found == expected


@pytest.mark.parametrize("matrix", MATRICES, ids=lambda matrix: matrix.title)
def test_each_listed_cell_is_in_the_matrix_and_has_one_reason(matrix):
    files = {name: file for name, _, file in matrix.files()}
    for each in matrix.unfound:
        for name in each.files:
            assert set(each.damages) <= set(files[name].damages), name
            assert each.only in (None, *files[name].settings), name
    for name, file in files.items():
        for damage in file.damages:
            assert all(len(matrix.excuses(name, damage, setting)) <= 1 for setting in file.settings), (name, damage)
