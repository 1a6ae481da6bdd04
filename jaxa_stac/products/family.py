"""What validation and publishing ask of a product family."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from jaxa_stac.conformance.documents import Document
from jaxa_stac.conformance.expected import Place
from jaxa_stac.conformance.report import ProductReport, Unrecognised, has_errors
from jaxa_stac.conformance.rules import Excused, F, Facts, RuleSet
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.hrefs import file_at
from jaxa_stac.errors import FormatError, UsageError
from jaxa_stac.language.phrases import phrase

if TYPE_CHECKING:
    import pystac

    from jaxa_stac.stac.collections import CollectionText
    from jaxa_stac.stac.layers import Layer, Picture

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Product:
    """Files that belong together. It is sent to a worker, so it stays small."""

    kind: str
    id: str
    path: str
    """The folder or file that a person would look at."""
    files: Mapping[str, File]
    """By role. A file that becomes an asset has that asset's key."""
    copies: tuple[tuple[File, File], ...] = ()
    """Further copies of its files, each after the file that it must equal. Validation fills this in."""


@dataclass(frozen=True)
class ReadOptions:
    partial: bool = False
    quick: bool = False
    settings: Any = None
    """What the family's `configure` returned."""
    required: frozenset[str] | None = None
    """Which of the family's `parts` the config requires, if it says."""

    def requires(self, part: str) -> bool:
        """Whether a product that should have this part fails without it."""
        return not self.partial if self.required is None else part in self.required

    def lacking(self, part: str, reason: str) -> str:
        """The reason for not checking an absent part, which is an excuse unless the part is required."""
        return reason if self.requires(part) else Excused(reason)


@dataclass(frozen=True)
class Coverage:
    """Where, when and which a product is, as far as that is known."""

    bbox: tuple[float, float, float, float] | None = None
    start: datetime | None = None
    end: datetime | None = None
    geometry: dict[str, Any] | None = None
    """The footprint in GeoJSON, where it is not simply the box."""
    version: str | None = None
    item_id: str | None = None
    """Where it is not simply the product's id."""
    id: str | None = None
    """The product's id for reports, where its content has corrected the one that `find` took from a name."""


@dataclass(kw_only=True)
class Delivered(Facts):
    """A family's products, for the rules that look across them."""

    products: Sequence[ProductReport]
    """Those of the run."""
    published: Sequence[ProductReport] = ()
    """In a build, their neighbours in the catalog."""
    file_at: Callable[[str], File] = file_at
    _surveys: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)

    def having(self, part: str) -> list[tuple[ProductReport, bytes]]:
        """The products and neighbours whose fingerprint has this part, each with that."""
        prints = ((each, each.fingerprint.parts) for each in (*self.products, *self.published) if each.fingerprint)
        return [(product, parts[part]) for product, parts in prints if part in parts]

    def sound(self, part: str) -> list[tuple[ProductReport, bytes]]:
        """As `having`, but for those with errors of their own, which cast no doubt on another."""
        return [each for each in self.having(part) if not has_errors(each[0])]

    def survey(self, make: Callable[[Delivered], T]) -> T:
        """`make(self)`, which runs once however many rules need it."""
        if make not in self._surveys:
            self._surveys[make] = make(self)
        made: T = self._surveys[make]
        return made

    def files(self, product: ProductReport) -> dict[str, File]:
        """By role, for the rare pair that must be read again. Call it, and read them, in a `scratch` block.

        Raises:
            FormatError, LimitError, OSError: If they are gone, or a published product's have changed.
        """
        assert product.fingerprint
        files = {role: self.file_at(href) for role, href in product.fingerprint.hrefs.items()}
        for role, checksum in product.fingerprint.published.items():
            if not checksum.endswith(files[role].sha256()):
                raise FormatError(phrase("it has changed since it was published"))
        return files


class NoItemError(Exception):
    """This product cannot become an Item. The message says why."""


class Family(ABC, Generic[F]):
    """Importing a family must be quick: pystac, rasterio and the like are imported where they are used."""

    name: str
    """That of its entry point, its rule ids' prefix and its table in the config."""
    kinds: tuple[str, ...]
    documents: tuple[Document, ...]
    rules: RuleSet[F]
    delivery_rules: RuleSet[Delivered] = RuleSet()
    neighbour_rules: tuple[str, ...] = ()
    """The ids of those of `delivery_rules` that fail a product only beside one at its `places_around`."""
    has_forms: bool = False
    """Several products may make one Item. None joins an Item without being compared with the others."""
    parts: tuple[str, ...] = ()
    """What a product may lack, as `[required]` in the config names it."""
    order: int = 0
    """Families with a lower number see the files first. One that opens files to know them comes late."""

    def configure(self, table: Mapping[str, Any]) -> Any:
        """Picklable settings from this family's table in the config, which may be empty."""
        if table:
            raise UsageError(phrase("[{name}] has no setting {key}", name=self.name, key=next(iter(table))))

    @abstractmethod
    def find(self, files: Sequence[File], options: ReadOptions) -> Iterable[Product | Unrecognised]:
        """Group this family's files into products, and name look-alikes. Other files are left alone."""

    def archived_product(self, name: str) -> tuple[str, str] | None:
        """The kind and id that an archive's name promises, to report it under when it cannot be opened."""
        return None

    def tiles(self, box: tuple[float, float, float, float]) -> Mapping[str, Place] | None:
        """The ids of the products that a box should have. None if a place does not decide that."""
        return None

    @abstractmethod
    def read(self, product: Product, options: ReadOptions) -> F:
        """Read each file once. Damage is a fact for the rules, not an exception."""

    @abstractmethod
    def coverage(self, facts: F) -> Coverage: ...

    def fingerprint(self, facts: F) -> Mapping[str, bytes]:
        """What `delivery_rules` compare, by name: a few kilobytes at most.

        A part named `pixels` or `pixels:ROLE` is a hash, which no sound product of another id may have too.
        Catalogs store these parts, so a change to what one holds needs a new version in `catalog.write.fingerprints`.
        """
        return {}

    def place(self, kind: str, item_id: str) -> str | None:
        """An Item's id without its version, which is also in that Item's sub-catalog. None if it has no neighbours."""
        return None

    def places_around(self, kind: str, place: str) -> Iterable[str]:
        """Those whose published Items `delivery_rules` compare with a product at this place."""
        return ()

    @abstractmethod
    def item(self, facts: F) -> pystac.Item:
        """Also called for a product with errors, under `--include-invalid`. May raise NoItemError."""

    @abstractmethod
    def collection(self, kind: str) -> CollectionText | None:
        """None for a kind that has no Items."""

    def layers(self, facts: F) -> Sequence[Layer]:
        return ()

    def misplacement(self, facts: F) -> str | None:
        """Why GDAL would misplace the delivered rasters, or could not place them, if that is so.

        `build` says it of products that it links or copies, and so do their data assets. It begins with "GDAL", has no
        full stop, and holds nothing that is one product's own, since products are grouped by it.
        """
        return None

    def preview(self, facts: F, size: int) -> Picture | None:
        """A picture of at most `size` pixels a side, if the pixels can be read."""
        return None

    @abstractmethod
    def generators(self) -> Mapping[str, Callable[..., Path]]:
        """The KINDs of `jaxa-stac synth`.

        Each function takes the output folder, then keyword arguments that are `Annotated` with their
        help text and become the command's options. It returns the path of what it wrote.
        """
