from datetime import timezone

import pandas
import pytest
import taosrest

from every_type import NULLS, TIME, VALUES


@pytest.fixture
def connection(port, database):
    return taosrest.connect(url=f"http://127.0.0.1:{port}", database=database, timezone=timezone.utc)


def test_rest_reads_every_type(connection):
    cursor = connection.cursor()
    cursor.execute("SELECT * FROM d1")
    full, empty = cursor.fetchall()
    assert full == [TIME, *(value.hex() if isinstance(value, bytes) else value for value in VALUES)]
    assert empty[1:] == NULLS
    assert cursor.description[13] == ["c12", "NCHAR", 8]


def test_rest_writes_and_reads_json(connection):
    connection.execute("CREATE STABLE j (ts TIMESTAMP, v INT) TAGS (info JSON)")
    assert connection.execute("""INSERT INTO j1 USING j TAGS ('{"k":"é"}') VALUES (now, 1)""", req_id=2**63 - 1) == 1
    assert connection.query("SELECT info FROM j").data == [[{"k": "é"}]]
    assert connection.server_info.startswith("3.")


@pytest.mark.filterwarnings("ignore:pandas only supports SQLAlchemy")
def test_rest_fills_a_frame(connection):
    frame = pandas.read_sql("SELECT ts, c10, site FROM typed ORDER BY ts", connection)
    assert (frame.ts[0], frame.site[1]) == (TIME, "北京")
    assert frame.c10.fillna(-1).tolist() == [0.1, -1]


def test_rest_raises_errors(connection):
    with pytest.raises(taosrest.Error) as refusal:
        connection.query("SELECT absent FROM d1")
    assert refusal.value.errno == 0x2602
    assert "absent" in refusal.value.msg
