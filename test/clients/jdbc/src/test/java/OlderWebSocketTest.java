import static org.junit.jupiter.api.Assertions.*;

import com.taosdata.jdbc.SchemalessWriter;
import com.taosdata.jdbc.enums.SchemalessProtocolType;
import com.taosdata.jdbc.enums.SchemalessTimestampType;
import java.sql.*;
import java.util.*;
import org.junit.jupiter.api.Test;

/** For the drivers that applications still ship. `batchfetch` is how they ask for WebSocket. */
class OlderWebSocketTest extends SocketContract {
  OlderWebSocketTest() {
    super("TAOS-RS", "api_jdbc_older", "&batchfetch=true");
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
