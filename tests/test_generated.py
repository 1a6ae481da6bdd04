"""What `make generated` writes is what is committed."""

import gzip
import io
import zipfile

from scripts.fixtures import write_fixtures
from scripts.generate import build_example_catalog, documents
from tests.support import FIXTURES, ROOT, tree


def unpacked(name, data):
    """Compressed bytes differ between builds of zlib."""
    if name.endswith(".zip"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return [(info.filename, info.file_size, info.CRC) for info in archive.infolist()]
    return gzip.decompress(data) if name.endswith(".gz") else data


def test_documents_are_current():
    for path, text in documents().items():
        assert path.read_text(encoding="utf-8") == text


def test_fixtures_are_current(tmp_path):
    write_fixtures(tmp_path)
    fresh, committed = tree(tmp_path), tree(FIXTURES)
    assert fresh.keys() == committed.keys() - {"README.md"}
    assert [name for name in fresh if unpacked(name, fresh[name]) != unpacked(name, committed[name])] == []


def test_example_catalog_is_current(tmp_path):
    build_example_catalog(tmp_path)
    assert tree(tmp_path) == tree(ROOT / "catalogs" / "example")
