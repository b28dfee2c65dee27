"""taos-ws-py 0.3.1, which dials /rest/ws, /rest/stmt and /rest/schemaless."""

import pytest
import taosws

from every_type import T0, VALUES

# It cannot read the last two types, VARBINARY and GEOMETRY.
KNOWN_VALUES = VALUES[:-2]


def test_older_reads_the_types_that_it_knows(connection):
    names = ", ".join(f"c{index}" for index in range(len(KNOWN_VALUES)))
    full, empty = connection.query(f"SELECT {names} FROM d1")
    assert list(full) == KNOWN_VALUES
    assert set(empty) == {None}


def test_older_binds(connection):
    statement = connection.statement()
    statement.prepare("INSERT INTO ? USING typed TAGS (?, ?) (ts, c3) VALUES (?, ?)")
    statement.set_tbname("d2")
    statement.set_tags([taosws.nchar_to_tag("上海"), taosws.int_to_tag(4)])
    statement.bind_param([taosws.millis_timestamps_to_column([T0, T0 + 1]), taosws.ints_to_column([5, None])])
    statement.add_batch()
    assert statement.execute() == 2
    statement.close()
    assert list(connection.query("SELECT site, c3 FROM d2")) == [("上海", 5), ("上海", None)]


def test_older_writes_schemaless(connection):
    lines = [f"wind,city=Genève speed=3.5 {T0}"]
    connection.schemaless_insert(lines, taosws.PySchemalessProtocol.Line, taosws.PySchemalessPrecision.Millisecond, 0, 1)
    assert list(connection.query("SELECT city, speed FROM wind")) == [("Genève", 3.5)]


def test_older_names_a_missing_supertable(connection):
    with pytest.raises(taosws.Error, match="Table does not exist"):
        connection.execute("INSERT INTO a1 USING a TAGS (1) VALUES (now, 1)")
