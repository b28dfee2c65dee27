from datetime import datetime, timezone

T0 = 1_700_000_000_123
TIME = datetime(2023, 11, 14, 22, 13, 20, 123000, timezone.utc)
POINT = bytes.fromhex("0101000000000000000000f03f0000000000000040")

# Each column's type, a constant, and its value.
EVERY_TYPE = [
    ("BOOL", "true", True),
    ("TINYINT", "-128", -128),
    ("SMALLINT", "-32768", -32768),
    ("INT", "-2147483648", -(2**31)),
    ("BIGINT", "9223372036854775807", 2**63 - 1),
    ("TINYINT UNSIGNED", "255", 255),
    ("SMALLINT UNSIGNED", "65535", 65535),
    ("INT UNSIGNED", "4294967295", 2**32 - 1),
    ("BIGINT UNSIGNED", "18446744073709551615", 2**64 - 1),
    ("FLOAT", "1.5", 1.5),
    ("DOUBLE", "0.1", 0.1),
    ("VARCHAR(20)", "'Zoë'", "Zoë"),
    ("NCHAR(8)", "'温度🌊'", "温度🌊"),
    ("VARBINARY(8)", "'\\x00ff'", b"\x00\xff"),
    ("GEOMETRY(50)", "'POINT (1 2)'", POINT),
]

COLUMNS = ", ".join(f"c{index} {kind}" for index, (kind, _, _) in enumerate(EVERY_TYPE))
CONSTANTS = ", ".join(constant for _, constant, _ in EVERY_TYPE)
VALUES = [value for _, _, value in EVERY_TYPE]
NULLS = [None] * len(VALUES)
