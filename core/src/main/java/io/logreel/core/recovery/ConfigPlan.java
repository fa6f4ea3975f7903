package io.logreel.core.recovery;

import static io.logreel.core.recovery.FinalSettings.POLICY;

import io.logreel.core.cluster.DecidingConfigs;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.TopicSettings;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What becomes of a restored topic's configs, and what its owner must be told about them.
 *
 * @param settings empty if it keeps the configs that it has: none were archived, or somebody else has set it up
 * @param differing the archived values of the {@link DecidingConfigs} that such a topic has otherwise
 * @param notes sentences that follow the topic's name
 */
public record ConfigPlan(Optional<FinalSettings> settings, SortedMap<String, String> differing, List<String> notes) {
    /** How far a partition's {@link CompactionState} may lag while its topic is compacted. */
    private static final Duration STATE_LAG = Duration.ofDays(1);

    /**
     * For a topic that a replay creates, or has created and not finished.
     *
     * @param given the configs that the user has chosen
     */
    public static ConfigPlan toApply(
            ConfigPreviews previews, TargetPlan target, Map<String, String> given, int replicas, long now)
            throws IOException {
        List<String> notes = new ArrayList<>();
        TopicSettings wanted = wanted(target, given, notes);
        if (wanted == null) {
            return new ConfigPlan(
                    Optional.empty(),
                    new TreeMap<>(),
                    List.of("no settings were archived, so it keeps its records for ever."));
        }
        FinalSettings settings = FinalSettings.of(previews, target, wanted, replicas, now);
        if (!settings.inherited().isEmpty()) {
            notes.add("it gets what it had inherited from the old brokers, as this cluster's defaults differ: "
                    + settings.inherited().entrySet().stream()
                            .map(Object::toString)
                            .collect(Collectors.joining(", "))
                    + ".");
        }
        settings.heldBack().values().forEach(why -> notes.add("held back: " + why + "."));
        return new ConfigPlan(Optional.of(settings), new TreeMap<>(), notes);
    }

    /** For a topic that keeps these effective configs. */
    public static ConfigPlan toKeep(TargetPlan target, Map<String, String> given, Map<String, String> effective)
            throws IOException {
        List<String> notes = new ArrayList<>(List.of("it keeps the configs that it has."));
        TopicSettings wanted = wanted(target, given, notes);
        SortedMap<String, String> differing =
                wanted == null ? new TreeMap<>() : DecidingConfigs.lacking(wanted, effective);
        differing.keySet().removeAll(given.keySet());
        if (!differing.isEmpty()) {
            notes.add("it differs from the archived topic: "
                    + differing.entrySet().stream()
                            .map(config -> "%s is %s and was %s"
                                    .formatted(
                                            config.getKey(),
                                            effective.getOrDefault(config.getKey(), "not set"),
                                            config.getValue()))
                            .collect(Collectors.joining("; "))
                    + ".");
        }
        return new ConfigPlan(Optional.empty(), differing, notes);
    }

    /**
     * What the archive does not know is allowed, since the cluster's default then holds.
     *
     * @param unfinished whether it has the configs that a replay creates a topic with. Otherwise its policy is its owner's choice.
     */
    public static RestoredTopic.Allowed allowed(
            TargetPlan target, Map<String, String> given, boolean unfinished, Map<String, String> effective)
            throws IOException {
        Optional<TopicSettings> wanted = Optional.ofNullable(wanted(target, given, new ArrayList<>()));
        String present = effective.getOrDefault(POLICY, "");
        return new RestoredTopic.Allowed(
                (!unfinished && TopicSettings.compacts(present))
                        || wanted.filter(own -> TopicSettings.compacts(
                                        own.effective(POLICY).orElse(present)))
                                .isPresent(),
                wanted.filter(own ->
                                !own.effective(RecoveryCheck.TIMESTAMP_TYPE).equals(Optional.of("CreateTime")))
                        .isPresent());
    }

    /** A topic whose settings were never archived keeps its records for ever, unless the given configs say otherwise. */
    private static @Nullable TopicSettings wanted(TargetPlan target, Map<String, String> given, List<String> notes)
            throws IOException {
        TopicSettings archived = target.settings().orElse(null);
        Map<String, String> configs = new HashMap<>(
                archived == null ? Map.of("retention.ms", "-1", "retention.bytes", "-1") : archived.configs());
        configs.putAll(given);
        if (archived == null) {
            return given.isEmpty() ? null : new TopicSettings(-1, configs);
        }
        ArchivedTopic last = target.topics().get(target.topics().size() - 1);
        TopicSettings known =
                given.containsKey(POLICY) ? archived : withPolicyShown(partitionsOf(target, last), archived, notes);
        for (ArchivedTopic earlier : target.topics().subList(0, target.topics().size() - 1)) {
            TopicSettings own = earlier.metadata().settings();
            List<String> lost = own == null
                    ? List.of()
                    : differences(
                            withPolicyShown(partitionsOf(target, earlier), own, new ArrayList<>()),
                            known,
                            given.keySet());
            if (!lost.isEmpty()) {
                boolean oneName = earlier.name().equals(last.name());
                notes.add("the configs of %s count, and %s had others: %s."
                        .formatted(
                                oneName ? "generation " + last.generation() : last,
                                oneName ? "generation " + earlier.generation() : earlier,
                                String.join("; ", lost)));
            }
        }
        return new TopicSettings(known.replicationFactor(), configs, known.codec(), known.inherited());
    }

    /** Where an inherited value is not known, only a value of the other topic's own shows a difference. */
    private static List<String> differences(TopicSettings earlier, TopicSettings last, Set<String> given) {
        List<String> differences = new ArrayList<>();
        for (String key : DecidingConfigs.KEYS) {
            Optional<String> before = earlier.effective(key);
            Optional<String> after = last.effective(key);
            boolean differs = (before.isPresent() && after.isPresent())
                    ? !DecidingConfigs.areSame(before.get(), after.get())
                    : earlier.configs().containsKey(key)
                            || last.configs().containsKey(key)
                            || (key.equals(POLICY)
                                    && before.or(() -> after).orElse("").contains("compact"));
            if (differs && !given.contains(key)) {
                differences.add("%s=%s, not %s"
                        .formatted(key, before.orElse("the brokers' default"), after.orElse("the brokers' default")));
            }
        }
        return differences;
    }

    private static List<PartitionPlan> partitionsOf(TargetPlan target, ArchivedTopic topic) {
        return target.partitions().stream()
                .filter(plan -> plan.partition().topic().toString().equals(topic.toString()))
                .toList();
    }

    /** An earlier release kept no inherited configs, but it did keep a state for each partition that was compacted. */
    private static TopicSettings withPolicyShown(
            List<PartitionPlan> partitions, TopicSettings settings, List<String> notes) throws IOException {
        if (settings.effective(POLICY).isPresent()) {
            return settings;
        }
        List<PartitionPlan> compacted = new ArrayList<>();
        for (PartitionPlan plan : partitions) {
            if (!plan.partition().compaction().equals(CompactionState.UNKNOWN)) {
                compacted.add(plan);
            }
        }
        if (compacted.isEmpty()) {
            return settings;
        }
        for (PartitionPlan plan : compacted) {
            // The state outlives a change of policy, and compacting a topic by mistake would delete records.
            if (plan.snapshot().records().maxTimestamp()
                    > plan.partition().compaction().caughtUpAt() + STATE_LAG.toMillis()) {
                notes.add(
                        "it was compacted at one time, and the archive does not say whether it still was. If so, set cleanup.policy=compact, or retention may delete its keys.");
                return settings;
            }
        }
        notes.add(
                "the archive lacks the configs that it inherited, but shows that it was compacted. That is taken for cleanup.policy=compact, though it may have been compact,delete.");
        Map<String, String> inherited = new HashMap<>(settings.inherited());
        inherited.put(POLICY, "compact");
        return new TopicSettings(settings.replicationFactor(), settings.configs(), settings.codec(), inherited);
    }
}
