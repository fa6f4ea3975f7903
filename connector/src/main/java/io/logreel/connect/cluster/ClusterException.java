package io.logreel.connect.cluster;

import java.io.IOException;
import org.apache.kafka.common.errors.TimeoutException;

/** The cluster did not answer, refused, or is not fit for what was asked. The message is written for the operator. */
public final class ClusterException extends IOException {
    public ClusterException(String message) {
        super(message);
    }

    /** Whether the cluster gave no answer, as against a refusal. */
    public boolean isTimeout() {
        return getCause() instanceof TimeoutException;
    }

    ClusterException(String message, Throwable cause) {
        super(message, cause);
    }
}
