package io.logreel.benchmarks.baseline;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.connect.connector.Task;
import org.apache.kafka.connect.sink.SinkConnector;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.sink.SinkTask;

/** Drops every record, with {@code compress=true} after compressing it with zstd. Creates the files {@code first} and {@code last} in the folder {@code signals} to show when. It writes {@code last} again after each further {@code records}. */
public final class DroppingSink extends SinkConnector {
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
        return Dropper.class;
    }

    @Override
    public List<Map<String, String>> taskConfigs(int maxTasks) {
        return List.of(config);
    }

    @Override
    public void stop() {}

    public static final class Dropper extends SinkTask {
        private Path signals = Path.of("");
        private long expected;
        private long seen;
        private Optional<DroppingCompressor> compressor = Optional.empty();

        @Override
        public String version() {
            return "1";
        }

        @Override
        public void start(Map<String, String> settings) {
            signals = Path.of(requireNonNull(settings.get("signals")));
            expected = Long.parseLong(requireNonNull(settings.get("records")));
            if (Boolean.parseBoolean(settings.get("compress"))) {
                compressor = Optional.of(new DroppingCompressor());
            }
        }

        @Override
        public void put(Collection<SinkRecord> records) {
            try {
                if (seen == 0 && !records.isEmpty()) {
                    Files.createFile(signals.resolve("first"));
                }
                compressor.ifPresent(
                        zstd -> records.forEach(record -> zstd.add((byte[]) record.key(), (byte[]) record.value())));
                seen += records.size();
                if (seen % expected == 0 && !records.isEmpty()) {
                    Files.write(signals.resolve("last"), new byte[0]);
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        @Override
        public void stop() {
            compressor.ifPresent(DroppingCompressor::close);
        }
    }
}
