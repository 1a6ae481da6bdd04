"""Upserts into a pgstac database. Nothing is removed from it."""

import json
import tempfile
from collections import defaultdict
from typing import Any

import psycopg
import pypgstac
from psycopg.types.json import Jsonb
from pypgstac.db import PgstacDB
from pypgstac.load import Loader, Methods

from jaxa_stac.catalog.export.ndjson import line
from jaxa_stac.catalog.export.source import Source
from jaxa_stac.catalog.queryables import CORE, Trait, queryables, traits
from jaxa_stac.errors import UsageError

_ITEMS_PER_TRANSACTION = 5000
_PGSTAC_COLUMNS = {*CORE, "start_datetime", "end_datetime"}
_UPDATE_QUERYABLE = """
    UPDATE queryables SET definition = %(schema)s
    WHERE name = %(name)s AND collection_ids IS NULL AND definition IS DISTINCT FROM %(schema)s
"""
_INSERT_QUERYABLE = """
    SELECT upsert_queryable(%(name)s, %(schema)s) WHERE NOT EXISTS (SELECT FROM queryables WHERE name = %(name)s)
"""


class _Database(PgstacDB):
    """On one connection. pypgstac's pool answers a wrong password with half a minute of silence."""

    def connect(self) -> Any:
        return self.connection


def export(source: Source, dsn: str) -> None:
    """The whole catalog is read before the first write, so one that cannot be read changes nothing."""
    try:
        with _connect(dsn) as connection, tempfile.TemporaryFile() as spool:
            _require_pgstac(connection)
            found: dict[str, set[Trait]] = defaultdict(set)
            for item in source.items(located=True):
                found[item["collection"]].update(traits(item))
                spool.write(line(item))
            spool.seek(0)
            loader = Loader(_Database(connection=connection))
            loader.load_collections(iter(source.collections.values()), Methods.upsert)
            _upsert_queryables(connection, found)
            method = _method(connection, list(source.collections))
            loader.load_items(map(json.loads, spool), method, chunksize=_ITEMS_PER_TRANSACTION)
    except psycopg.Error as error:
        raise OSError(f"pgstac: {' '.join(str(error).split())}") from error


def _connect(dsn: str) -> psycopg.Connection[Any]:
    try:
        psycopg.conninfo.conninfo_to_dict(dsn)
    except psycopg.ProgrammingError:
        # libpq's own message quotes the text, password and all.
        raise UsageError("--dsn is not a PostgreSQL connection string") from None
    return psycopg.connect(dsn, autocommit=True, fallback_application_name="jaxa-stac")


def _require_pgstac(connection: psycopg.Connection[Any]) -> None:
    connection.execute("SELECT set_config('search_path', 'pgstac,' || current_setting('search_path'), false)")
    try:
        (version,) = connection.execute("SELECT pgstac.get_version()").fetchone() or ("",)
    except (psycopg.errors.InvalidSchemaName, psycopg.errors.UndefinedFunction):
        raise UsageError("the database has no pgstac: run `pypgstac migrate` on it first") from None
    if version.split(".")[:2] != pypgstac.__version__.split(".")[:2]:
        raise UsageError(f"the database has pgstac {version}, which pypgstac {pypgstac.__version__} cannot load")


def _upsert_queryables(connection: psycopg.Connection[Any], found: dict[str, set[Trait]]) -> None:
    """pgstac's own upsert replaces the row, and with it any index that an operator has given the property."""
    with connection.transaction():
        for name, schema in queryables(set[Trait]().union(*found.values())).items():
            if name not in _PGSTAC_COLUMNS:
                connection.execute(_UPDATE_QUERYABLE, {"name": name, "schema": Jsonb(schema)})
                connection.execute(_INSERT_QUERYABLE, {"name": name, "schema": Jsonb(schema)})


def _method(connection: psycopg.Connection[Any], collections: list[str]) -> Any:
    """Where an operator has partitioned by time, an upsert would leave a re-dated Item in its old partition too."""
    partitioned = "SELECT 1 FROM collections WHERE id = ANY(%s) AND partition_trunc IS NOT NULL"
    return Methods.delsert if connection.execute(partitioned, [collections]).fetchone() else Methods.upsert
