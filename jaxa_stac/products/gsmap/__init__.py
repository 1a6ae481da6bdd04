"""Reserved: this family recognises nothing yet."""

from types import SimpleNamespace

FAMILY = SimpleNamespace(
    name="gsmap",
    order=10,
    kinds=(),
    documents=(),
    rules=(),
    delivery_rules=(),
    configure=dict,
    generators=dict,
    find=lambda *_: (),
    archived_product=lambda _: None,
)
