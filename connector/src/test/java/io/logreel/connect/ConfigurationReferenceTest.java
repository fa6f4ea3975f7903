package io.logreel.connect;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.connect.avro.AvroConverter;
import io.logreel.connect.sink.ArchiveSinkConnector;
import io.logreel.connect.source.ReplaySourceConnector;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.kafka.common.config.ConfigDef;
import org.junit.jupiter.api.Test;

/** Keeps the tables of settings in the docs true. Rewrite them with {@code -Dlogreel.regenerate}. */
class ConfigurationReferenceTest {
    @Test
    void theReferenceIsUpToDate() throws IOException {
        check("configuration.md", "sink", new ArchiveSinkConnector().config());
        check("configuration.md", "source", new ReplaySourceConnector().config());
        check("avro.md", "converter", new AvroConverter().config());
    }

    private static void check(String page, String table, ConfigDef definition) throws IOException {
        Path file = Path.of(System.getProperty("logreel.home"), "docs", page);
        String expected = withTable(Files.readString(file), table, definition);
        if (Boolean.getBoolean("logreel.regenerate")) {
            Files.writeString(file, expected);
        }
        assertThat(Files.readString(file))
                .as("stale: run mvn test -Dlogreel.regenerate")
                .isEqualTo(expected);
    }

    private static String withTable(String page, String name, ConfigDef definition) {
        StringBuilder table = new StringBuilder("| Key | Default | Meaning |\n|---|---|---|\n");
        for (ConfigDef.ConfigKey key : definition.configKeys().values()) {
            String fallback =
                    !key.hasDefault() ? "required" : key.defaultValue == null ? "" : "`" + key.defaultValue + "`";
            table.append("| `%s` | %s | %s |\n".formatted(key.name, fallback, key.documentation));
        }
        String start = "<!-- generated: " + name + " -->\n";
        assertThat(page).contains(start);
        int from = page.indexOf(start) + start.length();
        return page.substring(0, from) + table + page.substring(page.indexOf("<!-- end -->", from));
    }
}
