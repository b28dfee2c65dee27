from ctypes.util import find_library

import pandas
import pytest
import sqlalchemy

from every_type import T0, TIME, VALUES

# taospy's dialect for REST cannot even be imported without TDengine's native library, which no registry has.
SCHEMES = ["taosws", "taosrest"] if find_library("taos") else ["taosws"]


@pytest.fixture(params=SCHEMES)
def engine(request, port, database):
    created = sqlalchemy.create_engine(f"{request.param}://root:taosdata@127.0.0.1:{port}/{database}")
    yield created
    created.dispose()


def test_pandas_reads_a_frame(engine):
    with engine.connect() as connection:
        connection.execute(sqlalchemy.text(f"INSERT INTO d1 (ts, c10) VALUES ({T0 + 2}, 2.5)"))
        frame = pandas.read_sql(sqlalchemy.text("SELECT ts, c10, c12, site FROM typed ORDER BY ts"), connection)
    assert list(frame.columns) == ["ts", "c10", "c12", "site"]
    assert pandas.to_datetime(frame.ts[0], utc=True) == TIME
    assert frame.c10.fillna(-1).tolist() == [0.1, -1, 2.5]
    assert (frame.c12[0], frame.site[2]) == ("温度🌊", "北京")


def test_reflection_finds_tables(engine, database):
    with engine.connect() as connection:
        connection.execute(sqlalchemy.text("CREATE TABLE plain (ts TIMESTAMP, v INT)"))
    inspector = sqlalchemy.inspect(engine)
    assert database in inspector.get_schema_names()
    assert sorted(inspector.get_table_names(database)) == ["plain", "typed"]
    assert inspector.get_view_names(database) == []
    names = [column["name"] for column in inspector.get_columns("typed", database)]
    assert names == ["ts", *(f"c{index}" for index in range(len(VALUES))), "site", "floor"]
    assert inspector.get_pk_constraint("typed", database)["constrained_columns"] == ["ts"]


def test_sqlalchemy_raises_errors(engine):
    with engine.connect() as connection, pytest.raises(Exception, match="0x2602"):
        connection.execute(sqlalchemy.text("SELECT absent FROM d1"))
