package io.logreel.wire.net;

import static java.time.Duration.ofNanos;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.Time;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UnthrottledTimeTest implements Time {
    private long now;

    @ParameterizedTest
    @ValueSource(longs = {0, -50, Long.MAX_VALUE - 50})
    void itCountsOnlyTheTimeInWhichNoBrokerThrottles(long origin) {
        now = origin;
        UnthrottledTime time = new UnthrottledTime(this);
        long start = time.nanos();

        now += 10;
        time.throttled(ofNanos(100));
        now += 60;
        time.throttled(ofNanos(0));
        time.throttled(ofNanos(20));
        time.throttled(ofNanos(70));
        now += 69;
        assertThat(time.nanos() - start).isEqualTo(10);

        now += 6;
        assertThat(time.nanos() - start).isEqualTo(15);

        time.throttled(ofNanos(30));
        now += 31;
        assertThat(time.nanos() - start).isEqualTo(16);
    }

    @Override
    public long nanos() {
        return now;
    }

    @Override
    public long millis() {
        return 0;
    }
}
