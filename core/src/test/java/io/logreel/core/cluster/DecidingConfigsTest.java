package io.logreel.core.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.model.TopicSettings;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DecidingConfigsTest {
    @ParameterizedTest
    @CsvSource({
        "cleanup.policy, 'compact,delete', 'delete, compact', false",
        "cleanup.policy, 'compact,delete', compact, true",
        "retention.bytes, -1, -2, false",
        "retention.ms, -1, 1, true",
        "min.insync.replicas, 2, 1, true",
        "min.insync.replicas, 1, 2, false",
        "segment.ms, 1, 2, false"
    })
    void onlyAnotherMeaningCounts(String key, String before, String now, boolean lacking) {
        assertThat(DecidingConfigs.lacking(new TopicSettings(3, Map.of(), null, Map.of(key, before)), Map.of(key, now)))
                .isEqualTo(lacking ? Map.of(key, before) : Map.of());
    }

    @Test
    void aBrokersRetentionComesFromItsFinestUnit() {
        assertThat(DecidingConfigs.givenBy(Map.of("log.retention.hours", "2")))
                .containsEntry("retention.ms", "7200000");
        assertThat(DecidingConfigs.givenBy(Map.of("log.retention.hours", "2", "log.retention.minutes", "-1")))
                .containsEntry("retention.ms", "-1");
        assertThat(DecidingConfigs.givenBy(Map.of("log.retention.hours", "2", "log.retention.ms", "5")))
                .containsEntry("retention.ms", "5");
    }

    @Test
    void anOldBrokersOneLimitOnTimestampsStandsForBoth() {
        assertThat(DecidingConfigs.inherited(Map.of("message.timestamp.difference.max.ms", "9"), Map.of()))
                .isEqualTo(Map.of("message.timestamp.before.max.ms", "9", "message.timestamp.after.max.ms", "9"));
    }
}
