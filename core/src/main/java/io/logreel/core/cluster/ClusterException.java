package io.logreel.core.cluster;

import java.io.IOException;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TimeoutException;

/** The cluster did not answer, refused, or is not fit for what was asked. The message is written for the operator. */
public final class ClusterException extends IOException {
    public ClusterException(String message) {
        super(message);
    }

    /** Whether the same may well work a little later. */
    public boolean isRetriable() {
        return getCause() instanceof RetriableException;
    }

    /** Whether the cluster will not have these configs. By class, as newer clients count a denial among the invalid ones. */
    public boolean isRefusedConfig() {
        Throwable cause = getCause();
        return cause != null
                && (cause.getClass() == InvalidConfigurationException.class
                        || cause instanceof PolicyViolationException);
    }

    /** Whether the cluster gave no answer, as against a refusal. */
    public boolean isTimeout() {
        return getCause() instanceof TimeoutException;
    }

    public ClusterException(String message, Throwable cause) {
        super(message, cause);
    }
}
