package io.logreel.core.replay;

import io.logreel.core.cluster.LiveTopic;
import io.logreel.storage.model.RecordSummary;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** What a topic must be like to take a replay and keep it. Brokers break most of these without any error. */
public final class TargetRules {
    /** Covers a batch's header and a record's framing. */
    private static final int BATCH_OVERHEAD_BYTES = 128;

    private static final int DEFAULT_MAX_MESSAGE_BYTES = 1_048_588;

    /** Those of {@link #safeConfigs}. */
    public static final Set<String> SAFE_KEYS = safeConfigs(0).keySet();

    private final TargetPlan plan;
    private final RecordSummary records;
    private final long now;

    public TargetRules(TargetPlan plan, long now) {
        this.plan = plan;
        this.records = plan.summary();
        this.now = now;
    }

    /** What a request to the broker must have room for. */
    public static long requestBytes(RecordSummary records) {
        return records.count() == 0 ? 0 : records.largest() + BATCH_OVERHEAD_BYTES;
    }

    /** Configs under which any of the records survives. */
    public Map<String, String> safeConfigs() {
        // Compression can make a record that does not compress a little larger.
        return safeConfigs(requestBytes(records) + requestBytes(records) / 100);
    }

    private static Map<String, String> safeConfigs(long largest) {
        return Map.of(
                "cleanup.policy", "delete",
                "retention.ms", "-1",
                "retention.bytes", "-1",
                "message.timestamp.type", "CreateTime",
                "message.timestamp.before.max.ms", String.valueOf(Long.MAX_VALUE),
                "message.timestamp.after.max.ms", String.valueOf(Long.MAX_VALUE),
                "max.message.bytes", String.valueOf(Math.max(largest, DEFAULT_MAX_MESSAGE_BYTES)));
    }

    /** Whether these are the configs that a replay creates a topic with. The size and the policy are not always the same. */
    public boolean areSafeConfigs(Map<String, String> overrides) {
        Map<String, String> safe = new HashMap<>(safeConfigs());
        Map<String, String> found = new HashMap<>(overrides);
        safe.keySet().removeAll(Set.of("cleanup.policy", "max.message.bytes"));
        found.remove("cleanup.policy");
        return found.remove("max.message.bytes") != null && found.equals(safe);
    }

    /** Why a topic with this many partitions cannot take the records, if it cannot. */
    public Optional<String> partitionCountProblem(int partitionCount) {
        int needed = plan.partitions().stream()
                .mapToInt(partition -> partition.partition().number() + 1)
                .max()
                .orElse(1);
        return partitionCount >= needed || plan.delivery().byKey()
                ? Optional.empty()
                : Optional.of("It has %d partitions and needs %d: add partitions, or choose another target topic."
                        .formatted(partitionCount, needed));
    }

    /** By config key: why the records would be refused or altered on their way in. */
    public Map<String, String> writeProblems(Map<String, String> configs) {
        Map<String, String> problems = new TreeMap<>();
        if (number(configs, "max.message.bytes") < requestBytes(records)) {
            problems.put("max.message.bytes", "is too small for a record of " + records.largest() + " bytes");
        }
        if ("LogAppendTime".equals(configs.get("message.timestamp.type"))) {
            problems.put("message.timestamp.type", "would replace every timestamp");
        }
        if (records.anyKeyless() && configs.getOrDefault("cleanup.policy", "").contains("compact")) {
            problems.put("cleanup.policy", "refuses the records that have no key");
        }
        if (records.maxTimestamp() - now > number(configs, "message.timestamp.after.max.ms")) {
            problems.put(
                    "message.timestamp.after.max.ms",
                    "refuses a record dated " + Instant.ofEpochMilli(records.maxTimestamp()));
        }
        if (age() > number(configs, "message.timestamp.before.max.ms")) {
            problems.put("message.timestamp.before.max.ms", "refuses a record dated " + Instant.ofEpochMilli(oldest()));
        }
        return problems;
    }

    /** By config key: why the records would be deleted as soon as they are in. */
    public Map<String, String> retentionProblems(Map<String, String> configs) {
        Map<String, String> problems = new TreeMap<>();
        if (configs.getOrDefault("cleanup.policy", "delete").contains("delete")) {
            if (age() > number(configs, "retention.ms")) {
                problems.put(
                        "retention.ms",
                        "would delete records at once, as the oldest is dated " + Instant.ofEpochMilli(oldest()));
            }
            Map<Integer, Long> bytes = plan.partitions().stream()
                    .collect(Collectors.toMap(
                            part -> part.partition().number(),
                            part -> part.summary().bytes(),
                            Long::sum));
            long fullest = bytes.values().stream().max(Long::compare).orElse(0L);
            if (fullest > number(configs, "retention.bytes")) {
                problems.put(
                        "retention.bytes",
                        "would delete records at once, as a partition has up to " + fullest + " bytes");
            }
        }
        return problems;
    }

    /** Every reason, as a sentence with its remedy, why a topic that exists will not do. */
    public List<String> problems(LiveTopic topic, Map<String, String> configs) {
        List<String> problems = new ArrayList<>();
        partitionCountProblem(topic.partitionCount()).ifPresent(problems::add);
        Map<String, String> byKey = new TreeMap<>(writeProblems(configs));
        byKey.putAll(retentionProblems(configs));
        problems.addAll(describe(byKey, configs));
        return problems;
    }

    /** Each of these problems with these configs, as a sentence with its remedy. */
    public List<String> describe(Map<String, String> problems, Map<String, String> configs) {
        List<String> sentences = new ArrayList<>();
        problems.forEach((key, why) -> sentences.add("Its %s=%s %s: set %s=%s."
                .formatted(key, configs.get(key), why, key, safeConfigs().get(key))));
        return sentences;
    }

    private long oldest() {
        return records.minTimestamp() < 0
                ? now
                : plan.partitions().stream()
                        .filter(part -> part.summary().minTimestamp() >= 0)
                        .mapToLong(part -> Math.max(
                                part.summary().minTimestamp(), part.bounds().fromTime()))
                        .min()
                        .orElse(now);
    }

    private long age() {
        return now - oldest();
    }

    /** A limit; one that is absent or negative is none. */
    private static long number(Map<String, String> configs, String key) {
        long value = Long.parseLong(configs.getOrDefault(key, "-1").strip());
        return value < 0 ? Long.MAX_VALUE : value;
    }
}
