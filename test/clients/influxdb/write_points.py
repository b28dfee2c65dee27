"""Writes with InfluxDB's own Python client, and prints the failures that it reports as JSON."""

import json
import sys

from influxdb import InfluxDBClient
from influxdb.exceptions import InfluxDBClientError


def connect(password="taosdata", **options):
    return InfluxDBClient("127.0.0.1", int(sys.argv[1]), "root", password, "weather", path="/influxdb/v1", **options)


def point(time, **fields):
    return {"measurement": "air", "tags": {"site": "北京, east=1"}, "time": time, "fields": fields}


def failure_of(client, points):
    try:
        client.write_points(points)
    except InfluxDBClientError as error:
        return [error.code, json.loads(error.content)["message"]]
    return None


connect().write_points([point("2024-05-01T12:00:00.000001Z", temp=-1.5, count=2**63 - 1, dry=True, note='é "a" \\')])
connect(gzip=True).write_points([point(1714564801, temp=1e-7, note=None)], time_precision="s")
connect().write_points([point(1714564802000000003, dry=False)], time_precision="n")
print(json.dumps([failure_of(connect(), [point(0, temp="warm")]), failure_of(connect("wrong"), [point(0, temp=1.0)])]))
