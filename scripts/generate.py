"""Rewrites everything that is generated and committed. tests/test_generated.py keeps it current."""

import json
import shutil
from pathlib import Path
from typing import Any

import jaxa_stac
from jaxa_stac.config.rulebook import all_rules
from jaxa_stac.products.registry import families
from jaxa_stac.reports.rulebook import rules_markdown
from scripts.fixtures import write_fixtures
from scripts.interface import current_interface
from scripts.limits import limits_markdown

ROOT = Path(__file__).resolve().parent.parent


def build_example_catalog(output: Path) -> None:
    fixtures = ROOT / "fixtures" / "conforming"
    urls = {str(fixtures): "https://example.com/deliveries"}
    result = jaxa_stac.build(fixtures, output, base_url="https://example.com/catalog", asset_urls=urls)
    if result.report.exit_code:
        raise SystemExit(f"{fixtures} does not conform")


def documents() -> dict[Path, str]:
    sources = [document for family in families() for document in family.documents]
    tables = {path.with_name("README.md"): _field_tables(path) for path in ROOT.glob("schemas/*/v*/schema.json")}
    interface = ROOT / "tests" / "released" / "interface.txt"
    ever_offered = sorted(current_interface().union(interface.read_text(encoding="utf-8").splitlines()))
    return {
        ROOT / "docs" / "rules.md": rules_markdown(all_rules(), sources),
        ROOT / "docs" / "limits.md": limits_markdown(),
        interface: "".join(f"{line}\n" for line in ever_offered),
        **tables,
    }


def _field_tables(path: Path) -> str:
    schema = json.loads(path.read_text(encoding="utf-8"))
    lines = [f"# {schema['title']}", "", "Generated from [schema.json](schema.json)."]
    for definition, heading in (("fields", "Item properties"), ("asset_fields", "Assets"), ("link_fields", "Links")):
        if fields := schema["definitions"].get(definition):
            lines += ["", f"## {heading}", "", "| Field | Type | Always | Meaning |", "|---|---|---|---|"]
            required = fields.get("required", ())
            lines += [_field_row(name, field, name in required) for name, field in fields["properties"].items()]
    return "\n".join(lines) + "\n"


def _field_row(name: str, field: dict[str, Any], required: bool) -> str:
    meaning = field["description"]
    if values := field.get("enum") or field.get("items", {}).get("enum"):
        meaning += f" Values: {', '.join(f'`{each}`' for each in values)}."
    if members := field.get("properties"):
        meaning += f" Members: {', '.join(f'`{each}`' for each in members)}."
    return f"| `{name}` | {field['type']} | {'yes' if required else 'no'} | {meaning} |"


def main() -> None:
    for folder in ("fixtures/conforming", "fixtures/broken", "catalogs/example"):
        shutil.rmtree(ROOT / folder, ignore_errors=True)
    write_fixtures(ROOT / "fixtures")
    build_example_catalog(ROOT / "catalogs" / "example")
    for path, text in documents().items():
        path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
