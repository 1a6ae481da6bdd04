"""Helpers that tests of every area share."""

import subprocess
import sys
from pathlib import Path

import pystac
from pystac.validation import JsonSchemaSTACValidator

from jaxa_stac.stac.schemas import load_schema

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "fixtures"


def run_command(*arguments, **options):
    """The installed command, in a process of its own."""
    command = [Path(sys.executable).with_name("jaxa-stac"), *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=240, **options)
    assert "Traceback" not in result.stderr
    assert "jaxa-stac: internal error" not in result.stderr
    return result


class OfflineValidator(JsonSchemaSTACValidator):
    """pystac's own check, with jsonschema. Web URLs go to the copies on this machine; file URLs it reads itself."""

    def _get_schema(self, schema_uri):
        if schema_uri.startswith("http") and schema_uri not in self.schema_cache:
            self.schema_cache[schema_uri] = load_schema(schema_uri)
        return super()._get_schema(schema_uri)


def assert_valid_stac(stac_object):
    checked = pystac.validation.validate(stac_object, validator=OfflineValidator())
    assert len(checked) == 1 + len(stac_object.stac_extensions)


def read_items(catalog_folder):
    catalog = pystac.Catalog.from_file(Path(catalog_folder) / "catalog.json")
    return {item.id: item for item in catalog.get_items(recursive=True)}


def tree(folder):
    """Every file's bytes, by its path in the folder."""
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def shown(folder):
    """As `tree`, without the hidden files, which are not uploaded."""
    return {name: data for name, data in tree(folder).items() if not name.startswith(".")}


def rule_ids(report):
    return [finding.rule for finding in report.all_findings()]


def assert_clean(report, products=1):
    assert [finding for finding in report.all_findings() if finding.severity != "info"] == []
    assert [each for product in report.products for each in product.not_checked if each.incomplete] == []
    assert (report.status, len(report.products)) == ("passed", products)
