"""The set of files and their names."""

from collections.abc import Iterable, Iterator

from jaxa_stac.conformance.rules import ERROR, CannotCheck, Mismatch, RuleSet
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.grouping import STRAY
from jaxa_stac.products.alos.spec.documents import FILES, NAMES, PALSAR_PART, SUMMARY
from jaxa_stac.products.alos.spec.sensors import PALSAR, POLARISATIONS
from jaxa_stac.products.common.orbit import FRAMES, LAST_ORBIT

rules: RuleSet[Scene] = RuleSet()


@rules.rule("alos.files.complete", ERROR, *FILES, *SUMMARY)
def all_files_are_there(scene: Scene) -> Iterator[Mismatch]:
    """A scene has its summary and all its rasters: PRISM's one, AVNIR-2's four, or PALSAR's for each polarisation."""
    if scene.missing:
        names = [scene.naming.file_name(part) for part in scene.missing]
        message = f"Missing: {', '.join(names)}. To accept this, use --partial or [required] in the config."
        clause = scene.sensor.document.section("3.2") if scene.missing == ("summary",) else None
        yield Mismatch(names[0], message=message, count=len(names), clause=clause)


@rules.rule("alos.files.readable", ERROR, *FILES, *SUMMARY, real=True)
def files_can_be_read(scene: Scene) -> Iterator[Mismatch]:
    """Each file is whole, and is the TIFF or the summary that its name says."""
    for part, cause in scene.damage.items():
        name = scene.files[part].name
        clause = scene.sensor.document.section("3.2") if part == "summary" else None
        yield Mismatch(name, message=f"{name} {cause}.", clause=clause)


@rules.rule("alos.name.scene", ERROR, *NAMES, real=True)
def scene_id_has_its_parts(scene: Scene) -> Iterator[Mismatch]:
    """The scene id is AL, the sensor, one of that sensor's letters, five digits of orbit and four of frame."""
    naming, sensor = scene.naming, scene.sensor
    if naming.variant is None or naming.position is None:
        expected = f"AL{sensor.code}, then {_either(sensor.variants)}, then nine digits"
        yield Mismatch(scene.first_name, "scene id", expected, naming.scene)


@rules.rule("alos.name.product", ERROR, *NAMES, real=True)
def product_id_has_its_parts(scene: Scene) -> Iterator[Mismatch]:
    """Each part of the product id is one that the sensor has: mode, level, option, projection, and view or node."""
    naming, parts = scene.naming, scene.sensor.product_id
    if not naming.letters:
        example = "".join(next(iter(letters)) for letters in parts.values())
        yield Mismatch(scene.first_name, "product id", f"{len(example)} characters, as in {example}", naming.product)
    for part, letters in naming.letters.items():
        if letters not in parts[part]:
            yield Mismatch(scene.first_name, f"product id, {part}", _either(parts[part]), letters)


@rules.rule("alos.name.agree", ERROR, *NAMES, real=True)
def ids_agree(scene: Scene) -> Iterator[Mismatch]:
    """The scene id and the product id give PRISM the same view, and both or neither say that PALSAR is in ScanSAR."""
    naming = scene.naming
    view, mode, variant = naming.meaning("view"), naming.meaning("mode"), naming.variant
    if variant and view and view != variant:
        yield Mismatch(scene.first_name, "product id, view", f"{variant}, as the scene id says", view)
    if variant and mode and (variant == "scansar") != (mode == "scansar"):
        expected = "W, as the scene id has S" if variant == "scansar" else "not W, as the scene id has P"
        yield Mismatch(scene.first_name, "product id, mode", expected, naming.letters["mode"])


@rules.rule("alos.name.orbit", ERROR, *NAMES, real=True)
def orbit_was_flown(scene: Scene) -> Iterator[Mismatch]:
    """The orbit is one of the mission's, the frame is one of an orbit's, and PALSAR's node is that of the frame."""
    if not (position := scene.naming.position):
        raise CannotCheck(phrase("the scene id has no orbit and frame"))
    node = scene.naming.meaning("node")
    if not position.is_flown:
        expected = f"an orbit from 1 to {LAST_ORBIT} and a frame below {FRAMES}"
        yield Mismatch(scene.first_name, "scene id", expected, f"orbit {position.orbit}, frame {position.frame}")
    elif node and node != position.node and not position.is_turning:
        yield Mismatch(scene.first_name, "product id, node", f"{position.node} at frame {position.frame}", node)


@rules.rule("alos.name.band", ERROR, *NAMES)
def bands_are_the_sensors(scene: Scene) -> Iterator[Mismatch]:
    """A raster's name has a band from 01 to 04 for AVNIR-2, a polarisation for PALSAR, and neither for PRISM."""
    for part, file in scene.files.items():
        if part.startswith(STRAY):
            yield Mismatch(file.name, "band", _either(scene.sensor.bands) or "none", part.removeprefix(STRAY) or "none")


@rules.rule("alos.name.polarisations", ERROR, PALSAR_PART.table("2-1"))
def polarisations_suit_the_mode(scene: Scene) -> Iterator[Mismatch]:
    """PALSAR's polarisations are a set that its mode records.

    HH or VV in every mode but polarimetry, which has all four. The fine mode also has HH with HV, and VV with VH.
    """
    mode = scene.naming.meaning("mode")
    if scene.sensor is PALSAR and scene.bands not in (sets := POLARISATIONS[mode or "calibration"]):
        expected = _either("+".join(each).upper() for each in sets)
        yield Mismatch(scene.first_name, f"{mode or 'unknown'} mode", expected, "+".join(scene.bands).upper())


def _either(choices: Iterable[str]) -> str:
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last
