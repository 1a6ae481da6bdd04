import pytest

from jaxa_stac.delivery.names import home, original_name


@pytest.mark.parametrize(
    "name",
    [
        "a.tar.gz",
        "a (1).tar.gz",
        "a(12).tar.gz",
        "a.tar (1).gz",
        "a (1) (2).tar.gz",
        "a - Copy (2).tar.gz",
        "a - コピー.tar.gz",
        "a copy 2.tar.gz",
        "aのコピー.tar.gz",
        "a.tar.gz.1",
    ],
)
def test_a_copy_mark_is_taken_off(name):
    assert original_name(name) == "a.tar.gz"


def test_a_name_with_dots_in_it():
    assert original_name("IMG-HH-ALPSRP125810715-H1.5GUA (1).tif") == "IMG-HH-ALPSRP125810715-H1.5GUA.tif"


@pytest.mark.parametrize(
    "name", ["(1).tif", "survey (2024).tif", "a (1) b.tif", "v3.2", "copy.tif", "H1.5", "a.zip.001"]
)
def test_other_names_stay(name):
    assert original_name(name) == name


def test_what_unpacking_makes_of_a_path_has_one_home():
    paths = ["d/N035E138", "./d/n035e138/N035E138", "d/N035E138 (1).zip/N035E138", "d/N035E138.tar.gz"]
    assert {home(path) for path in paths} == {("d", "n035e138")}
    assert home("d/order.zip/N035E138", in_place=True) == ("d", "n035e138")
