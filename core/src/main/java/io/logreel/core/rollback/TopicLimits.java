package io.logreel.core.rollback;

import io.logreel.storage.model.ArchivedRecord;
import java.util.Map;

/**
 * What the live topic keeps and accepts.
 *
 * @param retentionMs {@code Long.MAX_VALUE} unless records expire by age
 * @param limitsSize whether records expire by {@code retention.bytes}
 */
record TopicLimits(
        String policy, long retentionMs, boolean limitsSize, long tombstoneRetentionMs, long maxMessageBytes) {
    /** The most that a batch's header and one record's framing take. */
    private static final int OVERHEAD_BYTES = 97;

    static TopicLimits of(Map<String, String> configs) {
        String policy = configs.getOrDefault("cleanup.policy", "delete");
        long retentionMs = number(configs, "retention.ms", -1);
        return new TopicLimits(
                policy,
                policy.contains("delete") && retentionMs >= 0 ? retentionMs : Long.MAX_VALUE,
                policy.contains("delete") && number(configs, "retention.bytes", -1) >= 0,
                number(configs, "delete.retention.ms", 86_400_000),
                number(configs, "max.message.bytes", 1_048_588));
    }

    boolean compacts() {
        return policy.contains("compact");
    }

    boolean expires() {
        return retentionMs < Long.MAX_VALUE || limitsSize;
    }

    /** The {@code max.message.bytes} that it takes without compression. */
    static long bytesNeededFor(ArchivedRecord record) {
        return record.size() + OVERHEAD_BYTES;
    }

    private static long number(Map<String, String> configs, String key, long usual) {
        return Long.parseLong(configs.getOrDefault(key, String.valueOf(usual)).strip());
    }
}
