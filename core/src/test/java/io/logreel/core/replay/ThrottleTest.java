package io.logreel.core.replay;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.model.ArchivedRecord;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class ThrottleTest {
    private long nanos = 12345;

    @Test
    void theTighterOfTheTwoRatesHolds() {
        assertThat(sentInTenSeconds(new Throttle(100, Throttle.UNLIMITED, Throttle.UNLIMITED, () -> nanos)))
                .isBetween(999L, 1002L);
        assertThat(sentInTenSeconds(new Throttle(100, 2000, Throttle.UNLIMITED, () -> nanos)))
                .isBetween(399L, 402L);
        assertThat(sentInTenSeconds(new Throttle(0.5, Throttle.UNLIMITED, Throttle.UNLIMITED, () -> nanos)))
                .isEqualTo(5);
    }

    @Test
    void aStallIsNotFollowedByABurst() {
        Throttle throttle = new Throttle(100, Throttle.UNLIMITED, Throttle.UNLIMITED, () -> nanos);
        sentInTenSeconds(throttle);
        nanos += Duration.ofHours(1).toNanos();
        assertThat(sentInTenSeconds(throttle)).isBetween(1000L, 1010L);
    }

    @Test
    void aPaceCountsFromTheEarliestRecordOfAnyPartition() {
        Throttle throttle = new Throttle(Throttle.UNLIMITED, Throttle.UNLIMITED, 10, () -> nanos);
        List.of(9000L, ArchivedRecord.NO_TIMESTAMP, 5000L).forEach(throttle::expect);
        assertThat(throttle.admits(9000)).isFalse();
        assertThat(throttle.admits(5000) && throttle.admits(ArchivedRecord.NO_TIMESTAMP) && throttle.admits(100))
                .isTrue();
        nanos += Duration.ofMillis(399).toNanos();
        assertThat(throttle.admits(9000)).isFalse();
        nanos += Duration.ofMillis(1).toNanos();
        assertThat(throttle.admits(9000)).isTrue();
        assertThat(throttle.admits(Long.MAX_VALUE)).isFalse();
    }

    @Test
    void keysHashAsInKafka() {
        Random random = new Random(1);
        for (int length = 0; length < 200; length++) {
            byte[] key = new byte[length];
            random.nextBytes(key);
            assertThat(Murmur2.hash(key)).isEqualTo(org.apache.kafka.common.utils.Utils.murmur2(key));
        }
    }

    private long sentInTenSeconds(Throttle throttle) {
        long sent = 0;
        for (int tick = 0; tick < 2000; tick++, nanos += Throttle.TICK.toNanos()) {
            for (; throttle.admits(0); sent++) {
                throttle.spend(50);
            }
        }
        return sent;
    }
}
