package io.logreel.benchmarks.baseline;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.connect.connector.Task;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.source.ExactlyOnceSupport;
import org.apache.kafka.connect.source.SourceConnector;
import org.apache.kafka.connect.source.SourceRecord;
import org.apache.kafka.connect.source.SourceTask;

/** Serves {@code records} records from memory. The file {@code events} has a key and a value on alternate lines. */
public final class MemorySource extends SourceConnector {
    private Map<String, String> config = Map.of();

    @Override
    public String version() {
        return "1";
    }

    @Override
    public ConfigDef config() {
        return new ConfigDef();
    }

    @Override
    public void start(Map<String, String> settings) {
        config = settings;
    }

    @Override
    public Class<? extends Task> taskClass() {
        return Server.class;
    }

    @Override
    public List<Map<String, String>> taskConfigs(int maxTasks) {
        return List.of(config);
    }

    @Override
    public ExactlyOnceSupport exactlyOnceSupport(Map<String, String> settings) {
        return ExactlyOnceSupport.SUPPORTED;
    }

    @Override
    public void stop() {}

    public static final class Server extends SourceTask {
        private static final int POLL_RECORDS = 2000;
        private static final Map<String, String> SOURCE = Map.of("source", "memory");

        private List<byte[]> lines = List.of();
        private String topic = "";
        private int partitions;
        private long records;
        private long served;

        @Override
        public String version() {
            return "1";
        }

        @Override
        public void start(Map<String, String> settings) {
            try {
                lines = Files.readAllLines(Path.of(requireNonNull(settings.get("events")))).stream()
                        .map(line -> line.getBytes(UTF_8))
                        .toList();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            topic = requireNonNull(settings.get("target.topic"));
            partitions = Integer.parseInt(requireNonNull(settings.get("width")));
            records = Long.parseLong(requireNonNull(settings.get("records")));
        }

        @Override
        public List<SourceRecord> poll() throws InterruptedException {
            if (served == records) {
                Thread.sleep(10);
            }
            List<SourceRecord> batch = new ArrayList<>();
            long run = Math.min(POLL_RECORDS, records / partitions);
            long now = System.currentTimeMillis();
            for (; served < records && batch.size() < POLL_RECORDS; served++) {
                int line = (int) (served * 2 % lines.size());
                batch.add(new SourceRecord(
                        SOURCE,
                        Map.of("offset", served),
                        topic,
                        (int) (served / run % partitions),
                        Schema.OPTIONAL_BYTES_SCHEMA,
                        lines.get(line),
                        Schema.OPTIONAL_BYTES_SCHEMA,
                        lines.get(line + 1),
                        now));
            }
            return batch;
        }

        @Override
        public void stop() {}
    }
}
