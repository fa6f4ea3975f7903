package io.logreel.core.rollback;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Whatever has happened to the topic and its archive, a rollback gives the keys as they were, or writes nothing. */
class RollbackSimulationTest {
    private static final int SEEDS = Integer.getInteger("logreel.seeds", 300);

    @Test
    void aRollbackIsRightOrRefused() throws IOException {
        int done = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            try {
                done += new Life(seed).rollBack() ? 1 : 0;
            } catch (IOException e) {
                throw new AssertionError("seed " + seed, e);
            }
        }
        assertThat(done).as("rollbacks that were not refused").isBetween(SEEDS / 3, SEEDS - 1);
    }

    private static final class Life {
        private final ModelTopic topic = new ModelTopic();
        private final Set<String> erased = new HashSet<>();
        private final Set<String> erasedEver = new HashSet<>();
        private final int seed;
        private final Random random;
        private final List<String> steps = new ArrayList<>();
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
            steps.add("TIME");
            live();
            backUp();
            long end = topic.end;
            topic.sendsLeft = random.nextInt(4);
            try {
                if (!isAllowed(topic.rollBack(time))) {
                    assertThat(topic.end).as(story()).isEqualTo(end);
                    return false;
                }
            } catch (IOException e) {
                assertThat(e).as(story()).hasMessage("killed");
                if (random.nextBoolean()) {
                    topic.clean();
                }
                if (random.nextBoolean()) {
                    backUp();
                }
                Rollback.Plan again = topic.rollBack(time);
                assertThat(again.problems()).as(story()).isEmpty();
                if (!isAllowed(again)) {
                    return false;
                }
            }
            Map<String, String> found = topic.table();
            for (ArchivedRecord written : topic.log) {
                if (written.offset() >= end && written.value() != null) {
                    assertThat(erased).as(story()).doesNotContain(new String(written.value(), UTF_8));
                }
            }
            erased.addAll(erasedEver);
            // A key whose value was erased is either left with it or deleted.
            expected.entrySet()
                    .removeIf(entry -> erased.contains(entry.getValue()) && !found.containsKey(entry.getKey()));
            assertThat(found).as(story()).isEqualTo(expected);
            return true;
        }

        private static boolean isAllowed(Rollback.Plan plan) {
            return plan.problems().isEmpty() && plan.doubts().isEmpty();
        }

        private String story() {
            return "seed " + seed + ": " + String.join(", ", steps);
        }

        private void live() throws IOException {
            for (int step = 3 + random.nextInt(15); step > 0; step--) {
                steps.add(step("k" + random.nextInt(6)));
            }
        }

        private String step(String key) throws IOException {
            long end = topic.end;
            switch (random.nextInt(40)) {
                case 0, 1, 2, 3 -> {
                    topic.write(key);
                    return "delete " + key + "@" + end;
                }
                case 4, 5 -> {
                    topic.marker();
                    return "marker";
                }
                case 6, 7 -> {
                    topic.clean();
                    return "clean";
                }
                case 8 -> {
                    missedTombstones |=
                            topic.archived().endOffset() > 0 && topic.archived().endOffset() < end;
                    topic.cleanWithTombstones();
                    return "clean tombstones";
                }
                case 9, 10, 11, 12 -> {
                    backUp();
                    return "backup";
                }
                case 13, 14, 15 -> {
                    backUp();
                    topic.checkpoint();
                    return "checkpoint";
                }
                case 16 -> {
                    backUp();
                    topic.erase(key);
                    LongStream.range(0, end).forEach(offset -> erased.add(key + "@" + offset));
                    return "erase " + key;
                }
                case 17 -> {
                    topic.maintenance.keepLatestPerKey(topic.archived());
                    return "latest per key";
                }
                default -> {
                    topic.write(key + "=" + key + "@" + end);
                    return key + "@" + end;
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
