package io.logreel.it;

import java.util.Map;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.AlterConfigPolicy;

/** Runs in a broker. Like some hosted clusters, it lets no topic change its cleanup.policy; here, those named "fixed". */
public final class FixedCleanupPolicy implements AlterConfigPolicy {
    @Override
    public void validate(RequestMetadata request) {
        // A controller also asks about the configs of a topic that it creates.
        boolean creating = StackWalker.getInstance()
                .walk(frames -> frames.anyMatch(frame -> frame.getMethodName().equals("createTopics")));
        if (!creating
                && request.resource().name().contains("fixed")
                && request.configs().containsKey("cleanup.policy")) {
            throw new PolicyViolationException("cleanup.policy cannot be changed");
        }
    }

    @Override
    public void configure(Map<String, ?> configs) {}

    @Override
    public void close() {}
}
