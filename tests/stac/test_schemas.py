import pytest

import jaxa_stac
from jaxa_stac.stac.items import common_extensions
from jaxa_stac.stac.schemas import UnknownSchemaError, schema_faults, schema_urls
from tests.products.aw3d30.tiles import small_tile


def test_a_fault_names_its_field(tmp_path):
    item = jaxa_stac.create_item(small_tile(tmp_path)).to_dict()
    item["assets"]["dsm"]["file:size"] = -1
    faults = [fault for url in schema_urls(item) for fault in schema_faults(item, url)]
    assert [fault.field for fault in faults] == ["/assets/dsm/file:size"]


@pytest.mark.parametrize("url", common_extensions("cube", "proj", "sar", "sat", "view", "eo", "sci"))
def test_common_schemas_and_their_references_are_on_this_machine(url):
    assert list(schema_faults({"type": "Feature"}, url))


def test_an_unknown_schema_is_never_a_pass():
    with pytest.raises(UnknownSchemaError):
        list(schema_faults({}, "https://example.com/schemas/other/v1.0.0/schema.json"))
