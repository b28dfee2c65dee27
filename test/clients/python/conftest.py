import os

import pytest
import taosrest
import taosws

from every_type import COLUMNS, CONSTANTS, T0


@pytest.fixture(scope="session")
def port():
    return int(os.environ["TIDEGATE_PORT"])


@pytest.fixture
def database(port, request):
    """A new database whose subtable `d1` has a row of every type, and a row of NULLs."""
    name = "api_" + request.node.originalname[5:45]
    client = taosrest.RestClient(f"http://127.0.0.1:{port}")
    client.sql(f"DROP DATABASE IF EXISTS {name}")
    client.sql(f"CREATE DATABASE {name} KEEP 36500 VGROUPS 1")
    client.sql(f"CREATE STABLE {name}.typed (ts TIMESTAMP, {COLUMNS}) TAGS (site NCHAR(8), floor INT)")
    client.sql(f"INSERT INTO {name}.d1 USING {name}.typed TAGS ('北京', 3) VALUES ({T0}, {CONSTANTS})")
    client.sql(f"INSERT INTO {name}.d1 (ts) VALUES ({T0 + 1})")
    yield name
    client.sql(f"DROP DATABASE {name}")


@pytest.fixture
def connection(port, database):
    """A WebSocket connection to that database."""
    opened = taosws.connect(f"taosws://root:taosdata@127.0.0.1:{port}/{database}")
    yield opened
    opened.close()
