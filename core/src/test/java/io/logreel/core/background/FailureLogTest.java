package io.logreel.core.background;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;
import org.slf4j.event.EventRecodingLogger;
import org.slf4j.event.Level;
import org.slf4j.event.SubstituteLoggingEvent;
import org.slf4j.helpers.SubstituteLogger;

class FailureLogTest {
    private final Queue<SubstituteLoggingEvent> events = new ArrayDeque<>();
    private long nanos;
    private final FailureLog log = new FailureLog(
            new EventRecodingLogger(new SubstituteLogger("test", events, false), events), "It goes on.", () -> nanos);

    @Test
    void eachNewReasonIsLoggedAtOnceAndTwoThatAlternateOnlyOnce() {
        for (int i = 0; i < 3; i++) {
            note("503 SlowDown", "The remote is another archive's");
        }

        assertThat(warnings()).containsExactly("503 SlowDown", "The remote is another archive's");
    }

    @Test
    void aMessageThatVariesInNumbersAndIdsIsLoggedOnlyNowAndThen() {
        note("packs/0000000001-ab3f in 9 attempts: 502", "packs/0000000002-ffee in 11 attempts: 504");
        nanos += FailureLog.QUIET.toNanos();
        note("packs/0000000003-0c1d in 8 attempts: 504", "packs/0000000004-77aa in 8 attempts: 504");

        assertThat(warnings())
                .containsExactly(
                        "packs/0000000001-ab3f in 9 attempts: 502", "packs/0000000003-0c1d in 8 attempts: 504");
        assertThat(log.reason()).contains("packs/0000000004-77aa in 8 attempts: 504");
    }

    @Test
    void theSameMessageIsLoggedAgainOnlyAfterASuccess() {
        note("Denied");
        nanos += FailureLog.QUIET.toNanos();
        note("Denied");
        assertThat(warnings()).hasSize(1);

        log.end();
        note("Denied");
        assertThat(warnings()).hasSize(2);
    }

    private void note(String... messages) {
        for (String message : messages) {
            log.note(new IOException(message));
        }
    }

    private List<Object> warnings() {
        return events.stream()
                .filter(event -> event.getLevel() == Level.WARN)
                .map(event -> event.getArgumentArray()[0])
                .toList();
    }
}
