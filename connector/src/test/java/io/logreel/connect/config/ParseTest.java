package io.logreel.connect.config;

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
}
