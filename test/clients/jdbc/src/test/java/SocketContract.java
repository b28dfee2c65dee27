import static org.junit.jupiter.api.Assertions.*;

import com.taosdata.jdbc.ws.TSWSPreparedStatement;
import java.sql.*;
import java.util.*;
import org.junit.jupiter.api.Test;

/** What must work over WebSocket, with any version of the driver. */
abstract class SocketContract extends DriverContract {
  SocketContract(String scheme, String database, String options) {
    super(scheme, database, options);
  }

  @Override
  int batchSize() {
    return 10_000;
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
}
