import pytest

from tests.guides import runner

PAGE = """
## One

```sh
echo WORD > file
```

<!-- not run: it would fail -->
```sh
false
```

```python
print(__import__("pathlib").Path("file").read_text())
```

## Two

```sh
false | cat
echo reached
```
"""


def test_blocks_run_in_order_and_any_failing_command_fails_the_guide(tmp_path, monkeypatch):
    (tmp_path / "docs/guides").mkdir(parents=True)
    (tmp_path / "docs/guides/page.md").write_text(PAGE)
    monkeypatch.setattr(runner, "ROOT", tmp_path)
    guide = runner.Guide("page", tmp_path, {"WORD": "other"})
    assert guide.run("One").split() == ["other"]
    with pytest.raises(AssertionError, match="false"):
        guide.run()
