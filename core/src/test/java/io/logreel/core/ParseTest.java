package io.logreel.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ParseTest {
    @ParameterizedTest
    @CsvSource({"67108864,67108864", "64MiB,67108864", "' 64 mib ',67108864", "1.5KiB,1536", "2MB,2000000", "0,0"})
    void sizes(String typed, long bytes) {
        assertThat(Parse.size(typed)).isEqualTo(bytes);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "-1", "64M", "1.000", "1,5MiB", "MiB", "1e6", "99999999999999999999"})
    void anAmbiguousSizeIsRefused(String typed) {
        assertThatThrownBy(() -> Parse.size(typed)).hasMessageContaining("64MiB");
    }

    @ParameterizedTest
    @CsvSource({"30000,PT30S", "30s,PT30S", "250 MS,PT0.25S", "5m,PT5M", "1.5h,PT1H30M", "7d,PT168H"})
    void durations(String typed, Duration expected) {
        assertThat(Parse.duration(typed)).isEqualTo(expected);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "1772366400000",
                "2026-03-01T12:00:00Z",
                " 2026-03-01t12:00z ",
                "2026-03-01 13:00:00+01:00",
                "2026-03-01T13:00:00+0100",
                "2026-03-01T13:00+01:00[Europe/Berlin]",
                "2026-03-01T11:59:59.9995Z"
            })
    void times(String typed) {
        assertThat(Parse.time(typed)).isEqualTo(1_772_366_400_000L);
    }

    @ParameterizedTest
    @ValueSource(strings = {"2026-03-01", "2026-03-01T12:00:00", "2026-03-01 12:00"})
    void aTimeWithoutAZoneIsNotGuessed(String typed) {
        assertThatThrownBy(() -> Parse.time(typed)).hasMessageContaining("no time zone");
    }

    @Test
    void whatWasTypedCannotActOnATerminal() {
        assertThatThrownBy(() -> Parse.flag("\u001b[2J\nERROR forged"))
                .message()
                .contains("\\u001b[2J\\nERROR")
                .doesNotContainPattern("\\p{Cntrl}");
    }

    @ParameterizedTest
    @CsvSource({
        "1797715797, 2026-12-19T21:29:57Z or 1797715797000, 1970-01-21T19:21:55.797Z",
        "20261219, 2026-12-19T00:00:00Z or 1797638400000, 1970-01-01T05:37:41.219Z",
        "202612191230, 2026-12-19T12:30:00Z or 1797683400000, 1976-06-03T01:09:51.230Z",
        "1797715797000000, 2026-12-19T21:29:57Z or 1797715797000, +58937-"
    })
    void aNumberThatIsMoreLikelyNotMillisecondsIsRefusedWithBothWaysToWriteIt(
            String typed, String meant, String asMillis) {
        assertThatThrownBy(() -> Parse.time(typed)).hasMessageContainingAll("ambiguous", meant, asMillis);
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 1500, 86_400_000, 1_797_715_797_000L, Long.MAX_VALUE})
    void otherNumbersAreMilliseconds(long millis) {
        assertThat(Parse.time(String.valueOf(millis))).isEqualTo(millis);
    }
}
