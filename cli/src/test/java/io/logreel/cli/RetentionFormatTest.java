package io.logreel.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** {@code format-1-retention} has the fields that say what the cluster held, and what retention has done. It must never be changed. */
class RetentionFormatTest extends CommandScenario {
    @Test
    void isReadWhole() throws IOException {
        archive =
                ReleasedFormatTest.RELEASED.resolveSibling("format-1-retention").resolve("archive");
        run(0, "verify");
        run(0, "cat", "--topic", "prices", "--format", "value", "--to-offset", "7");
        assertThat(out.lines()).containsExactly("value-0", "value-4", "value-5", "value-6");

        Archive opened = Archive.open(archive);
        ArchivedTopic prices = opened.topic("prices").orElseThrow();
        assertThat(prices.metadata().settings().inherited())
                .isEqualTo(Map.of("cleanup.policy", "compact", "retention.ms", "-1"));
        assertThat(prices.partition(0).compactedHistory()).isEqualTo(new CompactedHistory(new OffsetRange(0, 6), 105));

        Checkpoints checkpoints = opened.checkpoints();
        Checkpoint checkpoint = checkpoints.read(2000).orElseThrow();
        assertThat(checkpoint.others()).contains(Set.of("elsewhere"));
        assertThat(checkpoint.topics())
                .extracting(topic -> topic.name() + " " + topic.policy().orElseThrow() + " " + topic.purged())
                .containsExactlyInAnyOrder("orders delete {0=6}", "prices compact {}");
        assertThat(checkpoints.statusOfKind(checkpoint).isComplete()).isTrue();
        Checkpoint.Topic earlier = new Checkpoint.Topic(
                "orders", 1, "orders-id", List.of(new OffsetRange(6, 11)), new GroupSnapshot(0, Map.of()));
        assertThat(checkpoints.statusOfKind(new Checkpoint(0, List.of(earlier))).reason())
                .contains("--latest-per-key");
    }
}
