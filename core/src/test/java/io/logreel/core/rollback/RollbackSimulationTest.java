package io.logreel.core.rollback;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** Whatever has happened to the topic and its archive, a rollback gives the keys as they were, or writes nothing. */
class RollbackSimulationTest {
    private static final int SEEDS = Integer.getInteger("logreel.seeds", 300);

    @Test
    void aRollbackIsRightOrRefused() throws IOException {
        int done = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            done += new Life(seed).rollBack() ? 1 : 0;
        }
        assertThat(done).as("rollbacks that were not refused").isBetween(SEEDS / 3, SEEDS - 1);
    }

    private static final class Life {
        private final ModelTopic topic = new ModelTopic();
        private final Set<String> erased = new HashSet<>();
        private final Set<String> erasedEver = new HashSet<>();
        private final int seed;
        private final Random random;
        private boolean missedTombstones;

        Life(int seed) throws IOException {
            this.seed = seed;
            this.random = new Random(seed * 7919L);
            topic.configs.put("delete.retention.ms", "0");
        }

        boolean rollBack() throws IOException {
            live();
            Map<String, String> expected = new HashMap<>(topic.table());
            long time = topic.now;
            live();
            backUp();
            long end = topic.end;
            topic.sendsLeft = random.nextInt(4);
            try {
                if (!isAllowed(topic.rollBack(time))) {
                    assertThat(topic.end).as("seed %d", seed).isEqualTo(end);
                    return false;
                }
            } catch (IOException e) {
                assertThat(e).as("seed %d", seed).hasMessage("killed");
                if (random.nextBoolean()) {
                    topic.clean();
                }
                if (random.nextBoolean()) {
                    backUp();
                }
                Rollback.Plan again = topic.rollBack(time);
                assertThat(again.problems()).as("seed %d", seed).isEmpty();
                if (!isAllowed(again)) {
                    return false;
                }
            }
            Map<String, String> found = topic.table();
            for (ArchivedRecord written : topic.log) {
                if (written.offset() >= end && written.value() != null) {
                    assertThat(erased).as("seed %d", seed).doesNotContain(new String(written.value(), UTF_8));
                }
            }
            erased.addAll(erasedEver);
            // A key whose value was erased is either left with it or deleted.
            expected.entrySet()
                    .removeIf(entry -> erased.contains(entry.getValue()) && !found.containsKey(entry.getKey()));
            assertThat(found).as("seed %d", seed).isEqualTo(expected);
            return true;
        }

        private static boolean isAllowed(Rollback.Plan plan) {
            return plan.problems().isEmpty() && plan.doubts().isEmpty();
        }

        private void live() throws IOException {
            for (int step = 3 + random.nextInt(15); step > 0; step--) {
                String key = "k" + random.nextInt(6);
                switch (random.nextInt(40)) {
                    case 0, 1, 2, 3 -> topic.write(key);
                    case 4, 5 -> topic.marker();
                    case 6, 7 -> topic.clean();
                    case 8 -> {
                        missedTombstones |= topic.archived().endOffset() > 0
                                && topic.archived().endOffset() < topic.end;
                        topic.cleanWithTombstones();
                    }
                    case 9, 10, 11, 12 -> backUp();
                    case 13, 14, 15 -> {
                        backUp();
                        topic.checkpoint();
                    }
                    case 16 -> {
                        backUp();
                        topic.erase(key);
                        for (long offset = 0; offset < topic.end; offset++) {
                            erased.add(key + "@" + offset);
                        }
                    }
                    case 17 -> topic.maintenance.keepLatestPerKey(topic.archived());
                    default -> topic.write(key + "=" + key + "@" + topic.end);
                }
            }
        }

        private void backUp() throws IOException {
            if (missedTombstones) {
                missedTombstones = false;
                topic.backUpAfresh();
                // An erasure does not reach Kafka, so what it still has is archived again.
                erasedEver.addAll(erased);
                erased.removeAll(topic.log.stream()
                        .filter(record -> record.value() != null)
                        .map(record -> new String(record.value(), UTF_8))
                        .toList());
            } else {
                topic.backUp();
            }
        }
    }
}
