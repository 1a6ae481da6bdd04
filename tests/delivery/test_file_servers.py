"""Deliveries on FTP and SFTP servers."""

import logging
from urllib.parse import quote

import pytest

import jaxa_stac
from tests.delivery.file_servers import PASSWORD, USER, serving_ftp, serving_sftp, write_netrc
from tests.delivery.specimens import check, products_of
from tests.delivery.web import SECRET, assert_incomplete
from tests.products.gsmap.granules import flat
from tests.support import assert_clean, read_items, run_command, tree


@pytest.fixture
def home(tmp_path, isolated, monkeypatch):
    """With a .netrc, and with none of the developer's keys."""
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("NETRC", "SSH_AUTH_SOCK"):
        monkeypatch.delenv(name, raising=False)
    write_netrc(tmp_path / ".netrc")
    (tmp_path / "srv").mkdir()
    return tmp_path


@pytest.fixture
def ftp(home):
    with serving_ftp(home / "srv") as url:
        yield url


@pytest.fixture
def sftp(home):
    with serving_sftp(home / "srv", home / ".ssh") as url:
        yield url


@pytest.fixture(params=["ftp", "sftp"])
def server(request):
    return request.getfixturevalue(request.param)


def test_a_folder_an_archive_and_a_link_are_the_same_deliveries(server, scene, tile, home):
    scene.copy_to(home / "srv/納品 #1/a")
    archive = tile.archive_to(home / "srv", "zip")
    (home / "srv/納品 #1" / archive.name).symlink_to(f"../{archive.name}")
    assert_clean(report := check(f"{server}/{quote('納品 #1')}"), products=2)
    assert products_of(report) == sorted(scene.products + tile.products)
    assert_clean(check(f"{server}/{archive.name}", quick=True))
    with pytest.raises(jaxa_stac.UsageError, match="does not exist"):
        check(f"{server}/gone.zip")


@pytest.mark.parametrize("unknown", [["MLSD", "MLST"], ["REST"], ["SIZE", "MDTM"]])
def test_a_simple_ftp_server_will_do(unknown, scene, home):
    archive = scene.archive_to(home / "srv", "zip")
    with serving_ftp(home / "srv", *unknown) as url:
        assert_clean(check(url))
        assert_clean(check(f"{url}/{archive.name}"))


def test_the_login_reaches_the_server_and_nothing_else(server, scene, home, caplog):
    caplog.set_level(logging.DEBUG)
    archive = scene.archive_to(home / "srv", "zip")
    write_netrc(home / ".netrc", f"not-{SECRET}")
    assert_incomplete(refused := check(server), "refused the login")
    url = server.replace("://", f"://{USER}:{quote(PASSWORD, safe='')}@")
    built = jaxa_stac.build(url, home / "catalog", workers=1)
    (item,) = read_items(home / "catalog").values()
    assert item.assets["hh"].href.startswith(f"/vsizip//vsicurl/{server}/{archive.name}/")
    assert jaxa_stac.build(url, home / "catalog", workers=1).unchanged == 1
    written = [repr(built), repr(refused), caplog.text, *map(str, tree(home / "catalog").values())]
    assert [text for text in written if SECRET in text] == []


def test_each_worker_has_its_own_connection(server, scene, tile, home):
    for each in (scene, tile):
        each.archive_to(home / "srv", "zip")
    result = run_command("validate", server, "--workers", 2)
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("command", ["MLSD", "RETR", "SIZE"])
@pytest.mark.parametrize("reply", ["421 Too many users", "450 Busy", "hang up"])
def test_a_failing_ftp_server_is_asked_again_and_then_incomplete(command, reply, ftp, scene, home):
    scene.archive_to(home / "srv", "zip")
    (home / "FAULT").write_text(f"{command} 2 {reply}")
    assert_clean(check(ftp))
    (home / "FAULT").write_text(f"{command} 99 {reply}")
    assert_incomplete(check(ftp), "in 3 attempts")


def test_an_hour_of_rain_takes_one_transfer(ftp, home):
    flat(home / "srv")
    (home / "FAULT").write_text("RETR 100 obey")
    assert jaxa_stac.build(ftp, home / "catalog", workers=1).published == 1
    assert (home / "FAULT").read_text() == "RETR 99 obey"


def test_a_refusal_is_incomplete_and_its_words_are_not_repeated(ftp, scene, home):
    scene.archive_to(home / "srv", "zip")
    (home / "FAULT").write_text(f"RETR 99 550 Not for {SECRET}")
    assert_incomplete(report := check(ftp), "answered 550")
    assert SECRET not in repr(report)


def test_an_unknown_or_changed_host_key_is_refused(sftp, scene, home):
    scene.archive_to(home / "srv", "zip")
    known = home / ".ssh/known_hosts"
    host, kind, key = known.read_text().split()
    for text in ("", f"{host} {kind} {key[:-8]}AAAAAAAA\n"):
        known.write_text(text)
        assert_incomplete(check(sftp), "host key is not in known_hosts, or has changed")
        assert known.read_text() == text


def test_sshs_own_config_names_the_host_and_the_key(sftp, scene, home):
    scene.archive_to(home / "srv", "zip")
    (home / ".netrc").unlink()
    settings = f"Port {sftp.rpartition(':')[2]}\nUser {USER}\nIdentityFile ~/.ssh/key\n"
    (home / ".ssh/config").write_text(f"Host localhost\nHostName 127.0.0.1\n{settings}")
    assert_clean(check("sftp://localhost/"))
