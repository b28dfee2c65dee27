import static org.junit.jupiter.api.Assertions.*;

import com.taosdata.jdbc.AbstractConnection;
import com.taosdata.jdbc.enums.SchemalessProtocolType;
import com.taosdata.jdbc.enums.SchemalessTimestampType;
import java.io.ByteArrayInputStream;
import java.math.BigInteger;
import java.sql.*;
import java.util.*;
import org.junit.jupiter.api.Test;

class WebSocketTest extends SocketContract {
  WebSocketTest() {
    super("TAOS-WS", "api_jdbc_ws", "");
  }

  @Test
  void bindsEveryTypeToNewSubtables() throws SQLException {
    String names = "tbname, site, floor, ts, b, i8, i16, i32, i64, u8, u16, u32, u64, f, d, s, n, raw, g";
    Object[] values = {true, (byte) -128, (short) -32768, Integer.MIN_VALUE, Long.MAX_VALUE, (short) 255, 65535,
        4294967295L, new BigInteger("18446744073709551615"), 1.5f, 0.1, "Zoë", "温度🌊", new byte[] {0, -1}, POINT};
    String sql = "INSERT INTO typed (" + names + ") VALUES (?" + ", ?".repeat(COLUMN_COUNT + 2) + ")";
    try (PreparedStatement insert = connection.prepareStatement(sql)) {
      for (String table : List.of("p1", "p2")) {
        for (int row = 0; row < 2; row++) {
          insert.setString(1, table);
          insert.setNString(2, "上海");
          insert.setInt(3, 9);
          insert.setTimestamp(4, new Timestamp(T0 + row));
          for (int index = 0; index < values.length; index++) insert.setObject(5 + index, row == 0 ? values[index] : null);
          insert.addBatch();
        }
      }
      insert.executeBatch();
    }
    assertHasEveryType("p2");
    assertEquals(List.of("上海"), column("SELECT DISTINCT site FROM typed WHERE floor = 9"));
  }

  @Test
  void bindsBlobs() throws SQLException {
    update("CREATE TABLE files (ts TIMESTAMP, content BLOB)");
    byte[] content = new byte[100_000];
    new Random(1).nextBytes(content);
    try (PreparedStatement insert = connection.prepareStatement("INSERT INTO files VALUES (?, ?)")) {
      insert.setTimestamp(1, new Timestamp(T0));
      insert.setBlob(2, new ByteArrayInputStream(content));
      assertEquals(1, insert.executeUpdate());
    }
    try (Statement statement = connection.createStatement()) {
      ResultSet rows = statement.executeQuery("SELECT content FROM files");
      assertTrue(rows.next());
      assertArrayEquals(content, rows.getBytes(1));
    }
  }

  @Test
  void showsSubtableNamesInBiMode() throws SQLException {
    try (Connection tool = DriverManager.getConnection(server + database + "?conmode=1", "root", "taosdata")) {
      ResultSetMetaData meta = tool.createStatement().executeQuery("SELECT * FROM typed").getMetaData();
      assertEquals("tbname", meta.getColumnLabel(meta.getColumnCount()));
      assertTrue(column(tool.getMetaData().getColumns(database, null, "typed", null), "COLUMN_NAME").contains("tbname"));
    }
  }

  @Test
  void goesOnWithoutTheCompressionThatItAsksFor() throws SQLException {
    try (Connection asking = DriverManager.getConnection(server + "?enableCompression=true", "root", "taosdata")) {
      assertEquals(List.of("1"), column(asking.createStatement().executeQuery("SELECT 1 AS one"), "one"));
    }
  }

  @Test
  void writesSchemaless() throws SQLException {
    AbstractConnection writer = connection.unwrap(AbstractConnection.class);
    writer.write("air,city=Zürich heat=21.5 " + T0, SchemalessProtocolType.LINE, SchemalessTimestampType.MILLI_SECONDS);
    writer.write("wind " + T0 + " 3.5 city=Bern", SchemalessProtocolType.TELNET, SchemalessTimestampType.NOT_CONFIGURED);
    writer.write("{\"metric\":\"rain\",\"timestamp\":" + T0 + ",\"value\":2,\"tags\":{\"city\":\"Genève\"}}",
        SchemalessProtocolType.JSON, SchemalessTimestampType.NOT_CONFIGURED);
    assertEquals(List.of("Zürich"), column("SELECT city FROM air WHERE _c0 = " + T0));
    assertEquals(List.of("3.5"), column("SELECT _value FROM wind"));
    assertEquals(List.of("Genève"), column("SELECT city FROM rain"));
  }
}
