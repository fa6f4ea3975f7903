package io.logreel.core.backup;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;

/** Something that is tried again and again, whose failure is worth a warning when it begins and not each time. */
public final class FailureLog {
    private final Logger log;
    private final String consequence;
    private volatile @Nullable String reason;

    public FailureLog(Logger log, String consequence) {
        this.log = log;
        this.consequence = consequence;
    }

    Optional<String> reason() {
        return Optional.ofNullable(reason);
    }

    public void note(Exception failure) {
        String message = Objects.requireNonNullElse(failure.getMessage(), failure.toString());
        if (reason == null) {
            log.warn("{} {}", message, consequence);
        }
        reason = message;
    }

    public void end() {
        if (reason != null) {
            log.info("No longer failing: {}", reason);
            reason = null;
        }
    }
}
