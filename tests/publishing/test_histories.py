"""Random histories of one catalog, against a model of which Items and which of the publisher's files must exist."""

import functools
import shutil
import tempfile
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import jaxa_stac
from jaxa_stac.catalog.read import read_catalog
from tests.catalog.checks.foreign import edit
from tests.catalog.products import BASE_URL, assert_sound, granule, hour_id, load

HOURS = ["2023-12-31T23", "2024-07-01T00", "2024-07-01T01", "2024-07-02T00"]
ASSETS = {"link": 1, "copy": 2, "cog": 4}
"""How many an Item has in each mode."""
OWN_LINK = {"rel": "parent", "href": "https://example.com/catalog.json"}
hours = st.sampled_from(HOURS)


@functools.cache
def delivery(hour, version):
    with tempfile.TemporaryDirectory() as folder:
        path = granule(Path(folder), hour, bbox=(130 + version, 30, 131 + version, 31))
        return path.name, path.read_bytes()


class History(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.home = Path(tempfile.mkdtemp()).resolve()
        self.catalog = self.home / "catalog"
        self.versions = dict.fromkeys(HOURS, 0)
        self.modes, self.mode = {}, "link"
        self.own_files, self.has_own_link, self.is_damaged = {}, False, False
        self.earlier_indexes = {}
        for hour in HOURS:
            self.path(hour).write_bytes(delivery(hour, 0)[1])

    def path(self, hour):
        return self.home / delivery(hour, 0)[0]

    def folder(self, hour):
        return self.catalog / "gsmap-hourly" / hour[:10].replace("-", "/") / hour_id(hour)

    def linked(self):
        records = read_catalog(self.catalog, on_error=lambda error: None)
        return {each.document["id"] for each in records if each.type == "Item"}

    def restore_delivery(self, hour):
        if (path := self.path(hour)).is_symlink():
            path.unlink()
            if self.modes[hour] == "link":  # the copy has become the publisher's own file
                (self.folder(hour) / path.name).unlink()
        path.write_bytes(delivery(hour, self.versions[hour])[1])

    @initialize(modes=st.permutations(list(ASSETS)))
    def begin(self, modes):
        jaxa_stac.build([], self.catalog, base_url=BASE_URL)
        for hour, mode in zip(HOURS[1:], modes, strict=True):
            self.build([hour], mode)

    @rule(chosen=st.lists(hours, min_size=1, unique=True), mode=st.sampled_from([None, None, *ASSETS]))
    def build(self, chosen, mode):
        indexes = {path: path.read_bytes() for path in self.catalog.glob("*/*/**/catalog.json")}
        self.earlier_indexes = indexes | self.earlier_indexes
        result = jaxa_stac.build(map(self.path, chosen), self.catalog, assets=mode, workers=1)
        self.mode = mode or self.mode
        self.modes |= {hour: mode or self.modes.get(hour, self.mode) for hour in chosen}
        assert (result.report.exit_code, result.published) == (0, len(chosen))
        assert self.linked() >= set(map(hour_id, chosen))

    @rule(hour=hours)
    def deliver_again(self, hour):
        self.versions[hour] += 1
        self.restore_delivery(hour)
        self.build([hour], None)

    @rule(hour=hours, mode=st.sampled_from(["link", None]))
    def keep_only_the_copy(self, hour, mode):
        if self.modes.get(hour, "link") != "link":
            self.path(hour).unlink()
            self.path(hour).symlink_to(self.folder(hour) / self.path(hour).name)
            self.build([hour], mode)

    @precondition(lambda self: self.modes)
    @rule(data=st.data())
    def remove(self, data):
        self.restore_delivery(hour := data.draw(st.sampled_from(sorted(self.modes))))
        jaxa_stac.remove(self.catalog, hour_id(hour))
        del self.modes[hour]

    @rule(
        base_url=st.sampled_from([None, "https://example.org"]), hrefs=st.sampled_from([None, "relative", "absolute"])
    )
    def relink(self, base_url, hrefs):
        jaxa_stac.relink(self.catalog, base_url=base_url, asset_hrefs=hrefs)
        self.is_damaged = False

    @rule(hour=hours, levels=st.integers(0, 5), name=st.sampled_from(["notes.txt", "page-style.json", "extra/a.tif"]))
    def add_a_file(self, hour, levels, name):
        path = [self.folder(hour), *self.folder(hour).parents][levels] / name
        path.parent.mkdir(parents=True, exist_ok=True)
        self.own_files[path] = str(len(self.own_files))
        path.write_text(self.own_files[path])

    @precondition(lambda self: not self.has_own_link)
    @rule()
    def edit_the_root(self):
        with edit(self.catalog / "catalog.json") as root:
            root["links"].append(OWN_LINK)
        self.has_own_link = True

    @rule(data=st.data(), how=st.sampled_from(["delete", "empty", "revert"]))
    def damage(self, data, how):
        patterns = ("*/*/**/catalog.json", "*/collection.json", "*/footprints.png", "schemas/**/schema.json")
        if paths := sorted(path for pattern in patterns for path in self.catalog.glob(pattern)):
            path = paths[data.draw(st.integers(0, len(paths) - 1))]
            path.write_bytes(self.earlier_indexes.get(path, b"") if how == "revert" else b"")
            if how == "delete":
                path.unlink()
            self.is_damaged = True

    @rule(hour=hours, levels=st.integers(0, 2))
    def damage_the_way_to_an_item_and_build_it(self, hour, levels):
        if (path := self.folder(hour).parents[levels] / "catalog.json").exists():
            path.write_bytes(self.earlier_indexes.get(path, b""))
            self.is_damaged = True
        self.build([hour], None)

    @invariant()
    def nothing_is_lost(self):
        stored = {hour: path for hour in HOURS if (path := self.folder(hour) / f"{hour_id(hour)}.json").exists()}
        assert {hour: len(load(path)["assets"]) for hour, path in stored.items()} == {
            hour: ASSETS[mode] for hour, mode in self.modes.items()
        }
        assert {path: path.read_text() for path in self.own_files} == self.own_files
        assert all(self.path(hour).read_bytes() == delivery(hour, self.versions[hour])[1] for hour in HOURS)
        assert (OWN_LINK in load(self.catalog / "catalog.json")["links"]) == self.has_own_link
        assert self.is_damaged or self.linked() == set(map(hour_id, self.modes))

    def teardown(self):
        try:
            if self.catalog.exists():
                if self.is_damaged:
                    self.relink(None, None)
                self.nothing_is_lost()
                assert_sound(self.catalog)
        finally:
            shutil.rmtree(self.home)


TestHistory = History.TestCase
# Shrinking a history takes minutes.
TestHistory.settings = settings(max_examples=6, stateful_step_count=20, phases=[Phase.generate])
