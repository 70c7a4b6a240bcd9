"""Prints what a Python driver reports of a database that holds shop.sql. Usage: drivers.py DRIVER URL"""
import asyncio
import sys
import warnings
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from ipaddress import ip_address
from urllib.parse import urlparse
from uuid import UUID

VALUES = {
    "int2": -7, "int4": 2**31 - 1, "int8": -(2**63), "float4": 1.5, "float8": 1e-300, "bool": True,
    "numeric": Decimal("-12345.678"), "text": "Zoë 😀", "bytea": b"\x00\xff", "date": date(1969, 7, 20),
    "uuid": UUID("a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"), "time": time(23, 59, 1, 5), "inet": ip_address("10.0.0.1"),
    "timestamp": datetime(2024, 2, 29, 1, 2, 3, 456), "timestamptz": datetime(2024, 3, 10, 7, tzinfo=timezone.utc),
    "interval": timedelta(days=-3, seconds=4), "timetz": time(1, 2, tzinfo=timezone(timedelta(hours=2))),
}
EVERYTHING = "SELECT * FROM people p JOIN sales.orders o ON o.person = p.id ORDER BY 1"


def use_psycopg(url):
    import psycopg
    from psycopg.types.enum import EnumInfo
    from psycopg.types.json import Jsonb

    with psycopg.connect(url) as connection:
        for binary, mark in [(False, "%t"), (True, "%b")]:
            for name, value in VALUES.items():
                sql = f"SELECT {mark}::{name}, {mark}::{name}[]"
                print(name, connection.execute(sql, [value, [value, None]], binary=binary).fetchone())
            print(connection.execute(EVERYTHING, binary=binary).fetchall())
        print(EnumInfo.fetch(connection, "mood").labels)
        cursor = connection.cursor()
        people = [(f"Person {i}", Jsonb({"i": i}), [f"555-010{i}"]) for i in range(8)]
        cursor.executemany("INSERT INTO people (name, notes, phones) VALUES (%s, %s, %s)", people)
        print(cursor.rowcount)
        try:
            with connection.transaction():
                cursor.execute("UPDATE people SET email = %s", ["same"])
        except psycopg.errors.UniqueViolation as error:
            print(error.diag.constraint_name, error.diag.table_name, error.diag.message_detail)
        with cursor.copy("COPY people (name, born) FROM STDIN (FORMAT binary)") as copy:
            copy.set_types(["varchar", "date"])
            copy.write_row(["Copied", date(2000, 1, 1)])
        with connection.cursor("on_server") as named:
            named.execute("SELECT name, notes FROM people WHERE id > %s ORDER BY id", [2])
            print(named.fetchmany(3), named.fetchall(), named.description)


async def use_asyncpg(url):
    import asyncpg

    connection = await asyncpg.connect(url)
    for name, value in {**VALUES, "mood": "calm", "jsonb": '{"b":1,"a":2}'}.items():
        print(name, await connection.fetchrow(f"SELECT $1::{name} AS one, $2::{name}[] AS many", value, [value]))
    print(await connection.fetchrow("SELECT $1::sales.amount, $2::sales.amount[]", Decimal("1.5"), [Decimal(2)]))
    print(await connection.fetch(EVERYTHING))
    print(await connection.fetchval('SELECT o FROM "Odd Name" o'))
    statement = await connection.prepare("SELECT name FROM people WHERE id = ANY($1) AND born < $2 AND mood <> $3 LIMIT $4")
    print([parameter.name for parameter in statement.get_parameters()])
    print(await statement.fetch([1, 2], date(2000, 1, 1), "calm", 5))
    await connection.executemany("INSERT INTO people (name, mood) VALUES ($1, $2)", [("Bo", "calm"), ("Cy", "eager")])
    print(await connection.copy_records_to_table("people", columns=["name", "phones"], records=[("Di", ["1", "2"])]))
    async with connection.transaction(isolation="repeatable_read", readonly=True):
        print([row async for row in connection.cursor("SELECT name, mood, phones FROM people ORDER BY id", prefetch=2)])
    await connection.reset()
    await connection.close()


def use_sqlalchemy(url):
    import sqlalchemy as sa

    warnings.simplefilter("ignore")
    engine = sa.create_engine(url.replace("postgres:", "postgresql:", 1))
    inspector = sa.inspect(engine)
    print(inspector.get_enums(), sorted(inspector.get_sequence_names("sales")))
    for schema in ["public", "sales"]:
        for view in sorted(inspector.get_view_names(schema)):
            print(view, inspector.get_view_definition(view, schema))
        for table in sorted(inspector.get_table_names(schema)):
            for aspect in "columns pk_constraint foreign_keys indexes table_comment".split():
                print(table, aspect, getattr(inspector, f"get_{aspect}")(table, schema))
            for aspect in ["unique_constraints", "check_constraints"]:
                print(table, sorted(each["name"] for each in getattr(inspector, f"get_{aspect}")(table, schema)))
    people = sa.Table("people", sa.MetaData(), autoload_with=engine)
    metadata = sa.MetaData()
    sa.Table("pets", metadata, sa.Column("id", sa.Integer, primary_key=True), sa.Column("kind", sa.Enum("cat", "dog", name="kind"), index=True))
    metadata.create_all(engine)
    with engine.begin() as connection:
        print(connection.execute(people.insert().values(name="Bo", phones=["1"])).inserted_primary_key)
        print(connection.execute(sa.select(people.c.name).where(people.c.phones.any("1"))).fetchall())
    print(sa.inspect(engine).get_columns("pets"))
    metadata.drop_all(engine)


def use_odbc(url):
    import pyodbc

    parts = urlparse(url)
    address = f"Server={parts.hostname};Port={parts.port};Database={parts.path[1:]};Uid={parts.username};Pwd={parts.password}"
    connection = pyodbc.connect(f"Driver={{PostgreSQL Unicode}};{address};UseDeclareFetch=1;Fetch=3")
    cursor = connection.cursor()
    print(cursor.tables(schema="public").fetchall(), cursor.tables(schema="sales").fetchall())
    for schema, table in [("public", "people"), ("sales", "orders"), ("public", "Odd Name")]:
        # The columns after these hold OIDs.
        print([row[:18] for row in cursor.columns(table, schema=schema)])
        print(cursor.primaryKeys(table, schema=schema).fetchall())
        print(cursor.foreignKeys(foreignTable=table, foreignSchema=schema).fetchall())
        print(sorted(map(str, cursor.statistics(table, schema=schema))))
    print(cursor.execute(EVERYTHING).fetchall(), cursor.description)
    cursor.executemany("INSERT INTO people (name, born) VALUES (?, ?)", [(f"Zoë {i}", date(2000, 1, i)) for i in range(1, 9)])
    try:
        cursor.execute("SELECT nothing FROM people")
    except pyodbc.Error as error:
        print(error.args[0])
    connection.commit()
    print(cursor.execute("SELECT {fn ucase(name)}, born FROM people WHERE born > {d '2000-01-02'} AND id > ? ORDER BY id", 1).fetchall())


result = globals()[f"use_{sys.argv[1]}"](sys.argv[2])
if result:
    asyncio.run(result)
