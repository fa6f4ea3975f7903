package io.logreel.connect.source;

import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.common.RemoteSettings;
import io.logreel.connect.common.Setting;
import io.logreel.core.Parse;
import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.CheckpointChoice;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.Replay;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.ReplayRequest;
import io.logreel.core.replay.Selection;
import io.logreel.core.replay.TargetName;
import io.logreel.core.replay.Throttle;
import io.logreel.core.replay.TimeRange;
import io.logreel.storage.Archive;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The source's settings. */
final class SourceSettings {

    static final Setting<List<String>> TOPICS = Setting.optional(
            "topics",
            text -> Parse.list(text).stream().map(TopicMetadata::checkName).toList(),
            "The archived topics to replay, separated by commas. Set this or `topics.regex`.");
    static final Setting<Pattern> TOPICS_REGEX = Setting.optional(
            "topics.regex",
            Parse::regex,
            "Replays every archived topic whose whole name matches, except Kafka's and Connect's internal ones.");
    static final Setting<Pattern> EXCLUDED =
            Setting.optional("exclude.topics.regex", Parse::regex, "Leaves out the topics whose whole name matches.");
    static final Setting<List<Integer>> PARTITIONS = Setting.optional(
            "partitions", Parse::partitions, "The partitions to replay, such as `0,4-7`. All by default.");
    static final Setting<Generations> GENERATION = Setting.optional(
            "generation",
            Generations::parse,
            "Which [generation](guarantees.md#generations) of a topic: `1`, `2` and so on, `latest` or `all`. Needed only where there are several, and the latest does not supersede the others.");
    static final Setting<TargetName> TARGET_TOPIC = Setting.withDefault(
            "target.topic",
            "{topic}",
            TargetName::new,
            "The topic to write, in which `{topic}` stands for the archived name, as in `restored.{topic}`.");
    static final Setting<Long> FROM_OFFSET =
            Setting.optional("from.offset", Parse::count, "The first offset to replay in each partition.");
    static final Setting<Long> TO_OFFSET =
            Setting.optional("to.offset", Parse::count, "The first offset not to replay in each partition.");
    static final Setting<Long> FROM_TIME =
            Setting.optional("from.time", Parse::time, "Replays only records with a timestamp at or after this.");
    static final Setting<Long> TO_TIME =
            Setting.optional("to.time", Parse::time, "Replays only records with a timestamp before this.");
    static final Setting<CheckpointChoice> CHECKPOINT = Setting.optional(
            "checkpoint",
            CheckpointChoice::parse,
            "Replays just what a [checkpoint](checkpoints.md) holds: its id, or `latest` for the newest complete exactly-once one at or before `to.time`.");
    static final Setting<Boolean> RETAINED = Setting.withDefault(
            "retained",
            "false",
            Parse::flag,
            "Replays only [what the cluster still held](retention.md#the-cluster-as-it-was), and not all that is archived.");
    static final Setting<Long> RETAINED_AT = Setting.optional(
            "retained.at",
            Parse::count,
            "The same by the checkpoint with this id. By default that is the newest, or the one that an earlier run of this connector went by.");
    static final Setting<List<TimeRange>> SKIP_TIME = Setting.optional(
            "skip.time",
            text -> Parse.list(text).stream()
                    .map(range -> TimeRange.parse(range, Parse::time))
                    .toList(),
            "`FROM..TO` leaves out the records from the first time on, and before the second. Separate several by commas.");
    static final Setting<Delivery.Partitioning> PARTITIONING = Setting.withDefault(
            "partitioning",
            "keep",
            text -> Parse.choice(text, Delivery.Partitioning.class),
            "`keep`, or `key`: into any number of partitions, as the producer places keys. Records without a key stay together.");
    static final Setting<Boolean> FOLLOW = Setting.withDefault(
            "follow",
            "false",
            Parse::flag,
            "Goes on with what is archived later, new partitions and topics included. It adds partitions to the target as needed.");
    static final Setting<Double> RATE_RECORDS = Setting.optional(
            "rate.records", Parse::positive, "At most this many records a second, split evenly among the tasks.");
    static final Setting<Double> RATE_BYTES =
            Setting.optional("rate.bytes", Parse::byteRate, "The same for bytes of keys, values and headers.");
    static final Setting<Double> PACE = Setting.optional(
            "pace",
            Parse::positive,
            "Keeps the spacing of the timestamps, sped up by this factor. One task does it all, so that partitions stay in step.");
    static final Setting<Delivery.Timestamps> TIMESTAMPS = Setting.withDefault(
            "timestamps",
            "keep",
            text -> Parse.choice(text, Delivery.Timestamps.class),
            "`keep`, or `now` for the time of the replay.");
    static final Setting<Boolean> ORIGIN_HEADERS = Setting.withDefault(
            "origin.headers",
            "false",
            Parse::flag,
            "Adds the headers `logreel.topic`, `logreel.partition` and `logreel.offset`, as text.");
    static final Setting<Boolean> RESTORE_SETTINGS = Setting.withDefault(
            "restore.settings",
            "false",
            Parse::flag,
            "Once all tasks are complete, gives the topics that the replay has created their [original configs](recovery.md#with-the-source-connector).");
    static final Setting<Boolean> RESTORE_GROUPS = Setting.withDefault(
            "restore.groups",
            "false",
            Parse::flag,
            "Likewise sets the groups' offsets, unless a group has members or other offsets.");
    static final Setting<Long> WORKER_REQUEST_SIZE = Setting.withDefault(
            "worker.producer.max.request.size",
            "1MiB",
            Parse::size,
            "For workers that forbid overrides: declares the `producer.max.request.size` in the worker's own properties.");
    static final Setting<Long> WORKER_BUFFER_MEMORY = Setting.withDefault(
            "worker.producer.buffer.memory", "32MiB", Parse::size, "The same for `producer.buffer.memory`.");

    static final Setting<Path> ARCHIVE_DIR = Setting.optional(
            CommonSettings.ARCHIVE_DIR.key(),
            CommonSettings.ARCHIVE_DIR.parser(),
            CommonSettings.ARCHIVE_DIR.doc() + " Set this or `remote.url`.");
    static final Setting<String> IDENTITY = Setting.secret(
            "remote.identity",
            text -> text,
            "For a remote that is encrypted: the absolute path of a file with a private key, or the key itself from a [config provider](#secrets).");
    static final Setting<Long> REMOTE_VERSION = Setting.optional(
            "remote.version", Parse::count, "The version to read. By default the latest at the connector's start.");

    static final List<Setting<?>> ALL = Stream.<List<Setting<?>>>of(
                    List.of(
                            ARCHIVE_DIR,
                            CommonSettings.BOOTSTRAP_SERVERS,
                            CommonSettings.ARCHIVE_ID,
                            CommonSettings.EXACT_COPY,
                            CommonSettings.RECORD_FORMAT,
                            TOPICS,
                            TOPICS_REGEX,
                            EXCLUDED,
                            PARTITIONS,
                            GENERATION,
                            TARGET_TOPIC,
                            FROM_OFFSET,
                            TO_OFFSET,
                            FROM_TIME,
                            TO_TIME,
                            SKIP_TIME,
                            CHECKPOINT,
                            RETAINED,
                            RETAINED_AT,
                            PARTITIONING,
                            FOLLOW,
                            RATE_RECORDS,
                            RATE_BYTES,
                            PACE,
                            TIMESTAMPS,
                            ORIGIN_HEADERS,
                            RESTORE_SETTINGS,
                            RESTORE_GROUPS,
                            WORKER_REQUEST_SIZE,
                            WORKER_BUFFER_MEMORY),
                    RemoteSettings.ALL,
                    List.of(IDENTITY, REMOTE_VERSION))
            .flatMap(List::stream)
            .toList();

    private SourceSettings() {}

    static Selection selection(Map<String, String> config) {
        return new Selection(
                TOPICS.find(config).orElse(List.of()),
                TOPICS_REGEX.find(config).orElse(Selection.EVERY_TOPIC),
                EXCLUDED.find(config).orElse(Selection.NO_TOPIC),
                GENERATION.find(config).orElse(Generations.Named.UNSPECIFIED),
                PARTITIONS.find(config).orElse(List.of()));
    }

    static Bounds bounds(Map<String, String> config) {
        return Bounds.of(FROM_OFFSET.find(config), TO_OFFSET.find(config), FROM_TIME.find(config), TO_TIME.find(config))
                .skipping(SKIP_TIME.find(config).orElse(List.of()));
    }

    static ReplayRequest request(Map<String, String> config) {
        return new ReplayRequest(
                selection(config),
                bounds(config),
                TARGET_TOPIC.get(config),
                delivery(config),
                CHECKPOINT.find(config),
                RETAINED.get(config),
                RETAINED_AT.find(config));
    }

    static ReplayPlan plan(Archive archive, Map<String, String> config) throws IOException {
        ReplayPlan plan = request(config).plan(archive);
        plan.checkFormat(CommonSettings.RECORD_FORMAT.get(config));
        if (atEnd(config) == Replay.AtEnd.STOP) {
            plan.checkNotEmpty(archive);
        }
        return plan;
    }

    static Delivery delivery(Map<String, String> config) {
        return new Delivery(PARTITIONING.get(config), TIMESTAMPS.get(config), ORIGIN_HEADERS.get(config));
    }

    static Replay.AtEnd atEnd(Map<String, String> config) {
        return FOLLOW.get(config) ? Replay.AtEnd.FOLLOW : Replay.AtEnd.STOP;
    }

    /** One task's share. */
    static Throttle throttle(Map<String, String> config, int tasks) {
        return new Throttle(
                RATE_RECORDS.find(config).orElse(Throttle.UNLIMITED) / tasks,
                RATE_BYTES.find(config).orElse(Throttle.UNLIMITED) / tasks,
                PACE.find(config).orElse(Throttle.UNLIMITED));
    }
}
