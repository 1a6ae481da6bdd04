import pytest

from jaxa_stac.delivery.hrefs import file_at, split_href
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.products.common.packing import pack


@pytest.mark.parametrize(
    ("href", "parts"),
    [
        ("/a b/c.tif", ("/a b/c.tif", ())),
        ("file:///a%20b/c.tif", ("/a b/c.tif", ())),
        ("/vsizip//a/b.zip/c/d.tif", ("/a/b.zip", ("c/d.tif",))),
        ("/vsizip/{/a/b.ZIP}/d.tif", ("/a/b.ZIP", ("d.tif",))),
        ("/vsizip//vsicurl/https://h/b.zip/d.tif", ("https://h/b.zip", ("d.tif",))),
        ("/vsitar//vsis3/bucket/b.tgz/d.tif", ("s3://bucket/b.tgz", ("d.tif",))),
        ("/vsizip/{/vsitar//a.tar.gz/x/b.zip}/d.tif", ("/a.tar.gz", ("x/b.zip", "d.tif"))),
        ("/vsizip//vsitar//a.tar.gz/x/b.zip/d.tif", ("/a.tar.gz", ("x/b.zip", "d.tif"))),
    ],
)
def test_split(href, parts):
    assert split_href(href) == parts


def test_a_member_two_archives_deep(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.txt").write_text("hello")
    pack(tmp_path / "in", tmp_path / "out/in.zip")
    outer = pack(tmp_path / "out", tmp_path / "out.tar.gz")
    href = f"/vsizip/{{/vsitar/{outer}/out/in.zip}}/in/a.txt"
    with scratch():
        file = file_at(href)
        assert (file.read_bytes(), file.href) == (b"hello", href)
        with pytest.raises(FileNotFoundError):
            file_at(href + "x")
