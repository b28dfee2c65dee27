import static org.junit.jupiter.api.Assertions.*;

import com.taosdata.jdbc.SchemalessWriter;
import com.taosdata.jdbc.enums.SchemalessProtocolType;
import com.taosdata.jdbc.enums.SchemalessTimestampType;
import com.taosdata.jdbc.ws.TSWSPreparedStatement;
import java.sql.*;
import java.util.*;
import org.junit.jupiter.api.Test;

/** For the drivers that applications still ship. `batchfetch` is how they ask for WebSocket. */
class OlderWebSocketTest extends DriverContract {
  OlderWebSocketTest() {
    super("TAOS-RS", "api_jdbc_older", "&batchfetch=true");
  }

  @Override
  int batchSize() {
    return 1000;
  }

  @Override
  String hexOf(ResultSet rows, String label) throws SQLException {
    return HexFormat.of().formatHex(rows.getBytes(label));
  }

  @Test
  void bindsWholeColumnsAndClosesTwice() throws SQLException {
    String sql = "INSERT INTO ? USING typed TAGS (?, ?) (ts, i32) VALUES (?, ?)";
    try (TSWSPreparedStatement insert = (TSWSPreparedStatement) connection.prepareStatement(sql)) {
      insert.setTableName("columnar");
      insert.setTagNString(0, "深圳");
      insert.setTagInt(1, 4);
      insert.setTimestamp(0, new ArrayList<>(List.of(T0, T0 + 1)));
      insert.setInt(1, new ArrayList<>(Arrays.asList(5, null)));
      insert.columnDataAddBatch();
      insert.columnDataExecuteBatch();
      insert.columnDataCloseBatch();
    }
    assertEquals(Arrays.asList("5", null), column("SELECT i32 FROM typed WHERE site = '深圳' ORDER BY ts"));
  }

  @Test
  void insertsAtTheServersTime() throws SQLException {
    update("CREATE TABLE clocked (ts TIMESTAMP, v INT)");
    try (PreparedStatement insert = connection.prepareStatement("INSERT INTO clocked VALUES (now, ?)")) {
      insert.setInt(1, 7);
      assertEquals(1, insert.executeUpdate());
    }
    assertEquals(List.of("7"), column("SELECT v FROM clocked WHERE ts > now - 1m"));
  }

  @Test
  void writesSchemaless() throws SQLException {
    try (SchemalessWriter writer = new SchemalessWriter(server + options, "root", "taosdata", database)) {
      writer.write("air,city=Zürich heat=21.5 " + T0, SchemalessProtocolType.LINE, SchemalessTimestampType.MILLI_SECONDS);
    }
    assertEquals(List.of("Zürich"), column("SELECT city FROM air WHERE _c0 = " + T0));
  }
}
