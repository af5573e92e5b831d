"""A damaged secret key or a mistyped address stops Traza as it starts, with the cure."""

import pytest
from django.core.exceptions import ImproperlyConfigured

from tests import servers
from tests.scripts.quick_start import traza
from traza.installation import addresses, datafolder


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"", "is empty"),
        (b" \r\n", "is empty"),
        (bytes(67), "is empty"),
        (b"\xff\xfea\x00", "not plain text"),
    ],
)
def test_a_damaged_secret_key_is_named_and_left_as_it_is(tmp_path, content, fault):
    (tmp_path / "secret-key").write_bytes(content)
    with pytest.raises(ImproperlyConfigured, match=f"{fault}. Put the laboratory's own back"):
        datafolder.secret_key(tmp_path)
    assert (tmp_path / "secret-key").read_bytes() == content


def test_a_secret_key_that_is_a_folder_or_a_dead_link_is_named(tmp_path):
    (tmp_path / "secret-key").symlink_to(tmp_path / "not mounted")
    (tmp_path / "mount/secret-key").mkdir(parents=True)
    for folder in (tmp_path, tmp_path / "mount"):
        with pytest.raises(ImproperlyConfigured, match="is not a file"):
            datafolder.secret_key(folder)


def test_a_secret_key_that_an_editor_saved_is_the_same_key(tmp_path):
    (tmp_path / "secret-key").write_bytes(b"\xef\xbb\xbfthe-key\r\n")
    assert datafolder.secret_key(tmp_path) == "the-key"


def test_commands_say_so_without_a_traceback(tmp_path):
    environment, key = servers.clean_environment(tmp_path), tmp_path / "secret-key"
    key.write_text("")
    ended = servers.traza(environment, "serve", "--port", "0")
    assert (ended.returncode, ended.stderr.partition(". ")[0]) == (1, f"The secret key {key} is empty")
    key.write_text("abc")
    assert "is cut short" in traza(environment, "serve", "--port", "0").output
    ended = servers.traza(environment | {"TRAZA_URL": "https://example.org/traza"}, "serve", "--port", "0")
    assert (ended.returncode, ended.stderr.partition(",")[0]) == (1, "TRAZA_URL must have no path")


@pytest.mark.parametrize(
    ("given", "meant", "host"),
    [
        ("https://traza.example.org/", "https://traza.example.org", "traza.example.org"),
        (" HTTPS://Traza.Example.org:443\r", "https://traza.example.org", "traza.example.org"),
        ("http://192.168.1.20:8000", "http://192.168.1.20:8000", "192.168.1.20"),
        ("http://[fd00::1]:8000", "http://[fd00::1]:8000", "[fd00::1]"),
        ("https://bücher.example", "https://xn--bcher-kva.example", "xn--bcher-kva.example"),
    ],
)
def test_the_public_address_is_put_as_a_browser_sends_it(given, meant, host):
    assert (addresses.public_url(given), addresses.host_of(meant)) == (meant, host)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        *(
            (f"https://example.org{rest}", "no path.*to https://example.org,")
            for rest in ("/a/", "?a", "/#a")
        ),
        ("https://marta:word@example.org", "no user name or password. Set it to https://example.org$"),
        *(
            (f"http://{rest}", "whole address")
            for rest in ("", "a:b", "a:0", "a:99999", "[::1", "a b", "a..b")
        ),
        *((given, "whole address") for given in ("example.org", "ftp://example.org", "https://a,https://b")),
    ],
)
def test_an_address_that_would_not_be_served_is_refused(given, cause):
    with pytest.raises(ImproperlyConfigured, match=cause):
        addresses.public_url(given)


def test_further_hosts_are_names_alone():
    given = "traza.lan, http://Bench:8000/,.example.org,*,[::2],"
    assert addresses.hosts(given) == ["traza.lan", "bench", ".example.org", "*", "[::2]"]


def test_a_database_address_that_cannot_be_read_is_not_quoted():
    with pytest.raises(ImproperlyConfigured, match="give it in PGPASSWORD"):
        addresses.require_postgresql("postgresql://traza:a[b@db/traza")
