from datetime import datetime

import pytest
import taosws

from every_type import NULLS, T0, TIME, VALUES

COLUMN_MAKERS = [
    taosws.bools_to_column,
    taosws.tiny_ints_to_column,
    taosws.small_ints_to_column,
    taosws.ints_to_column,
    taosws.big_ints_to_column,
    taosws.unsigned_tiny_ints_to_column,
    taosws.unsigned_small_ints_to_column,
    taosws.unsigned_ints_to_column,
    taosws.unsigned_big_ints_to_column,
    taosws.floats_to_column,
    taosws.doubles_to_column,
    taosws.varchar_to_column,
    taosws.nchar_to_column,
    taosws.varbinary_to_column,
    taosws.geometry_to_column,
]
INSERT = f"INSERT INTO ? USING typed TAGS (?, ?) VALUES (?{', ?' * len(VALUES)})"


def bound_columns():
    times = taosws.millis_timestamps_to_column([T0, T0 + 1])
    return [times, *(make([value, None]) for make, value in zip(COLUMN_MAKERS, VALUES))]


def assert_has_every_type(connection, table):
    full, empty = connection.query(f"SELECT * FROM typed WHERE tbname = '{table}' ORDER BY ts")
    assert datetime.fromisoformat(str(full[0]).replace(" +", "+")) == TIME
    assert list(full[1:]) == [*VALUES, "北京", 3]
    assert list(empty[1:-2]) == NULLS


def test_ws_reads_every_type(connection):
    assert_has_every_type(connection, "d1")


def test_ws_reads_many_blocks_and_json(connection):
    connection.execute("CREATE STABLE j (ts TIMESTAMP, v INT) TAGS (info JSON)")
    rows = "".join(f"({T0 + row}, {row})" for row in range(20_000))
    assert connection.execute(f"""INSERT INTO j1 USING j TAGS ('{{"k":"é"}}') VALUES {rows}""") == 20_000
    cursor = connection.cursor()
    cursor.execute("SELECT v, info FROM j ORDER BY ts")
    assert cursor.fetchall() == [(row, '{"k":"é"}') for row in range(20_000)]


def test_ws_binds_with_stmt(connection):
    statement = connection.statement()
    statement.prepare(INSERT)
    statement.set_tbname_tags("d2", [taosws.nchar_to_tag("北京"), taosws.int_to_tag(3)])
    statement.bind_param(bound_columns())
    statement.add_batch()
    assert statement.execute() == 2
    statement.close()
    assert_has_every_type(connection, "d2")


def test_ws_binds_with_stmt2(connection):
    statement = connection.stmt2_statement()
    statement.prepare(INSERT)
    tags = [taosws.nchar_to_tag("北京"), taosws.int_to_tag(3)]
    statement.bind([taosws.stmt2_bind_param_view(table, tags, bound_columns()) for table in ("d2", "d3")])
    assert statement.execute() == 4
    assert_has_every_type(connection, "d3")


def test_ws_queries_with_stmt2(connection):
    statement = connection.stmt2_statement()
    statement.prepare("SELECT c11 FROM d1 WHERE ts >= ? AND c12 = ?")
    values = [taosws.millis_timestamps_to_column([T0]), taosws.nchar_to_column(["温度🌊"])]
    statement.bind([taosws.stmt2_bind_param_view(None, None, values)])
    statement.execute()
    assert list(statement.result_set()) == [("Zoë",)]


def test_ws_writes_schemaless(connection):
    lines = [f'weather,city=Zürich temperature=21.5,note="温" {T0}']
    connection.schemaless_insert(lines, taosws.PySchemalessProtocol.Line, taosws.PySchemalessPrecision.Millisecond, 0, 1)
    assert list(connection.query("SELECT city, temperature, note FROM weather")) == [("Zürich", 21.5, "温")]


def test_ws_raises_errors(connection, port):
    with pytest.raises(taosws.Error, match="0x2602.*absent"):
        connection.query("SELECT absent FROM d1")
    assert list(connection.query("SELECT count(*) FROM d1")) == [(2,)]
    with pytest.raises(taosws.Error, match="0x0357"):
        taosws.connect(f"taosws://root:wrong@127.0.0.1:{port}").query("SELECT 1")
