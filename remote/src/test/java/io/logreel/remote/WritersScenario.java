package io.logreel.remote;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.remote.format.Identity;
import io.logreel.remote.format.RemoteAccess;
import io.logreel.remote.home.LiveArchive;
import io.logreel.remote.home.RemoteHome;
import io.logreel.remote.home.WriterKeys;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.write.Upload;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.home.Claim;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** Writers that share nothing but an encrypted remote. They have no threads, so a test gives each step its turn. */
abstract class WritersScenario extends RemoteScenario {
    static final TopicMetadata TOPIC = new TopicMetadata("secret-topic", "id", "cluster", 2, null);

    final AtomicLong now = new AtomicLong(System.currentTimeMillis());
    Identity writersKey;
    WriterOptions options = SMALL;
    long diskBytes = 1 << 30;
    private final List<Writer> writers = new ArrayList<>();

    final class Writer {
        final Path disk = scratch.resolve(UUID.randomUUID().toString());
        final RemoteHome home;
        final Map<Integer, Claim> claims = new HashMap<>();

        Writer() throws IOException {
            home = new RemoteHome(
                    live(disk), new RemoteHome.Options(options, Duration.ofMinutes(1), diskBytes, outcome -> {}));
            writers.add(this);
        }

        Writer take(int partition) throws IOException {
            Optional.ofNullable(claims.get(partition)).ifPresent(Claim::release);
            Home.Wanted wanted = new Home.Wanted(TOPIC, 0, partition);
            Claim claim = home.claim(List.of(wanted)).get(wanted);
            if (claim == null) {
                home.takeOver();
                claim = home.claim(List.of(wanted)).get(wanted);
            }
            claims.put(partition, requireNonNull(claim));
            return this;
        }

        Writer append(int partition, int count) throws IOException {
            try (ArchiveWriter files = ArchiveWriter.create(home.adjust(options))) {
                PartitionWriter appender = files.open(claims.get(partition).partition());
                for (int i = 0; i < count; i++) {
                    appender.append(record(appender.endOffset()));
                }
            }
            return this;
        }

        Writer push() throws IOException {
            home.push();
            return this;
        }

        long durableEnd(int partition) {
            return claims.get(partition).durableEnd(Long.MAX_VALUE);
        }
    }

    @BeforeEach
    void makeKeys() throws IOException {
        encrypt();
        Identity.generate(scratch.resolve("writer.key"));
        writersKey = Identity.read(scratch.resolve("writer.key"));
    }

    @AfterEach
    void closeWriters() throws IOException {
        for (Writer writer : writers) {
            writer.home.close();
            assertThat(writer.disk).isEmptyDirectory();
        }
    }

    LiveArchive live(Path disk) throws IOException {
        return new LiveArchive(
                new RemoteAccess(RemoteUrl.parse("file://" + objects), store(), () -> Instant.ofEpochMilli(now.get())),
                WriterKeys.of(recipients, writersKey),
                Optional.empty(),
                disk,
                packSize);
    }

    long countIn(int partition) throws IOException {
        try (RemoteArchive opened = open()) {
            return opened.archive()
                    .topic(TOPIC.name())
                    .orElseThrow()
                    .partition(partition)
                    .snapshot()
                    .recordCount();
        }
    }

    /** Runs once, just before the next such call. */
    void before(String call, String keyStart, Upload.Preparation step) {
        listener = (name, key) -> {
            if (name.equals(call) && key.startsWith(keyStart)) {
                listener = (any, other) -> {};
                step.run();
            }
        };
    }
}
