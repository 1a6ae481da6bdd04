"""docs/limits.md, from the cells that the families list beside their damage matrices."""

from tests.damage import Matrix, Unfound, matrices

_INTRODUCTION = """# What cannot be found

A product that passes is not proved sound: some damage leaves files that a sound product could have. This page lists
the damage that is known to pass the default gate. Only a [checksum list](config.md#checksums) can rule it out.

The tests damage each data file of a small synthetic product of each family in these ways:

- The first, middle or last third (head, middle, tail) is zeroed, or every value is replaced by a constant.
- Its bytes are swapped, or it is flipped top to bottom, mirrored left to right, or transposed.
- It is a copy of a sibling in the same product, is exchanged with one, or comes from another product.

A raster is damaged in its pixels, and its container is left intact. Each damaged file is checked in the whole product,
and alone under `--partial`. Every such case fails the gate except those below, which the same tests show to pass.
This page is generated from those tests."""


def limits_markdown() -> str:
    return "\n\n".join([_INTRODUCTION, *(part for matrix in matrices() for part in _section(matrix))]) + "\n"


def _section(matrix: Matrix) -> list[str]:
    cases = sum(len(file.damages) * len(file.settings) for _, _, file in matrix.files())
    passing = sum(
        bool(matrix.excuses(name, damage, setting))
        for name, _, file in matrix.files()
        for damage in file.damages
        for setting in file.settings
    )
    parts = [f"## {matrix.title}", f"Of {cases} cases, {cases - passing} fail the gate."]
    if matrix.unfound:
        reasons: dict[str, list[str]] = {}
        for each in matrix.unfound:
            reasons.setdefault(each.reason, []).append(_cases(each))
        rows = [f"| {'<br>'.join(listed)} | {reason} |" for reason, listed in reasons.items()]
        parts.append("\n".join(["| What passes | Why |", "|---|---|", *rows]))
    if matrix.limits:
        parts += ["These cannot be found either:", "\n".join(f"- {each}" for each in matrix.limits)]
    return parts


def _cases(unfound: Unfound) -> str:
    setting = f", {unfound.only}" if unfound.only else ""
    warning = " (with a warning)" if unfound.warns else ""
    return f"**{', '.join(unfound.files)}**{setting}: {', '.join(unfound.damages)}{warning}."
