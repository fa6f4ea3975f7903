package io.logreel.connect.source;

import io.logreel.connect.config.CommonSettings;
import io.logreel.connect.config.Parse;
import io.logreel.connect.config.Review;
import io.logreel.connect.config.Setting;
import io.logreel.connect.replay.Bounds;
import io.logreel.connect.replay.Generations;
import io.logreel.connect.replay.ReplayPlan;
import io.logreel.connect.replay.Selection;
import io.logreel.connect.replay.SelectionException;
import io.logreel.connect.replay.TargetName;
import io.logreel.connect.replay.TargetRules;
import io.logreel.storage.Archive;
import io.logreel.storage.internal.Printable;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.kafka.connect.errors.ConnectException;

/** The source's settings, and what it refuses to run with. */
public final class SourceSettings {
    private static final String PRODUCER = "producer.override.";

    static final Setting<List<String>> TOPICS = Setting.optional(
            "topics",
            text -> Parse.list(text).stream().map(TopicMetadata::checkName).toList(),
            "The archived topics to replay, separated by commas. Set this or `topics.regex`.");
    static final Setting<Pattern> TOPICS_REGEX = Setting.optional(
            "topics.regex",
            Parse::regex,
            "Replays every archived topic whose whole name matches, except Kafka's and Connect's internal ones.");
    static final Setting<List<Integer>> PARTITIONS = Setting.optional(
            "partitions", Parse::partitions, "The partitions to replay, such as `0,4-7`. All by default.");
    static final Setting<Generations> GENERATION = Setting.optional(
            "generation",
            Generations::parse,
            "Which life of a topic that was deleted and created again: `1`, `2` and so on, `latest` or `all`. Needed only where there are several.");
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
    static final Setting<Long> WORKER_REQUEST_SIZE = Setting.withDefault(
            "worker.producer.max.request.size",
            "1MiB",
            Parse::size,
            "For workers that forbid overrides: declares the `producer.max.request.size` in the worker's own properties.");
    static final Setting<Long> WORKER_BUFFER_MEMORY = Setting.withDefault(
            "worker.producer.buffer.memory", "32MiB", Parse::size, "The same for `producer.buffer.memory`.");

    public static final List<Setting<?>> ALL = List.of(
            CommonSettings.ARCHIVE_DIR,
            CommonSettings.BOOTSTRAP_SERVERS,
            CommonSettings.ARCHIVE_ID,
            CommonSettings.EXACT_COPY,
            TOPICS,
            TOPICS_REGEX,
            PARTITIONS,
            GENERATION,
            TARGET_TOPIC,
            FROM_OFFSET,
            TO_OFFSET,
            FROM_TIME,
            TO_TIME,
            WORKER_REQUEST_SIZE,
            WORKER_BUFFER_MEMORY);

    private SourceSettings() {}

    static Selection selection(Map<String, String> config) {
        return new Selection(
                TOPICS.find(config).orElse(List.of()),
                TOPICS_REGEX.find(config).orElse(Selection.EVERY_TOPIC),
                GENERATION.find(config).orElse(Generations.Named.UNSPECIFIED),
                PARTITIONS.find(config).orElse(List.of()));
    }

    static Bounds bounds(Map<String, String> config) {
        return Bounds.of(
                FROM_OFFSET.find(config), TO_OFFSET.find(config), FROM_TIME.find(config), TO_TIME.find(config));
    }

    static ReplayPlan plan(Archive archive, Map<String, String> config) throws IOException {
        ReplayPlan plan = ReplayPlan.of(archive, selection(config), bounds(config), TARGET_TOPIC.get(config));
        if (plan.targets().isEmpty()) {
            throw new SelectionException("topics.regex matches no topic to replay. The archive has: "
                    + Printable.quote(String.join(", ", archive.topicNames())) + ".");
        }
        return plan;
    }

    /** The producer measures a record before it compresses it. */
    static void checkProducerLimits(Map<String, String> config, RecordSummary records) {
        long needed = TargetRules.requestBytes(records);
        List<String> lines = new ArrayList<>();
        for (Setting<Long> declared : List.of(WORKER_REQUEST_SIZE, WORKER_BUFFER_MEMORY)) {
            String override = declared.key().replace("worker.producer.", PRODUCER);
            if (Setting.text(config, override).map(Parse::count).orElseGet(() -> declared.get(config)) < needed) {
                lines.add(Review.line(override, needed));
            }
        }
        if (!lines.isEmpty()) {
            throw new ConnectException(
                    "The archive has a record of %d bytes, which the worker's producer would refuse. Add %s. If the worker's own properties allow it already, declare that with %s and %s."
                            .formatted(
                                    records.largest(),
                                    String.join(" and ", lines),
                                    WORKER_REQUEST_SIZE.key(),
                                    WORKER_BUFFER_MEMORY.key()));
        }
    }

    static Review review(Map<String, String> config) {
        Review review = new Review(ALL, config);
        CommonSettings.review(review);
        reviewProducer(review);
        if (Parse.list(review.word(TOPICS.key()).orElse("")).isEmpty()
                == review.word(TOPICS_REGEX.key()).isEmpty()) {
            review.refuse(
                    TOPICS.key(),
                    "Say what to replay with either topics or topics.regex, as in "
                            + Review.line(TOPICS.key(), "orders") + ".");
        }
        reviewRange(review, FROM_OFFSET, TO_OFFSET);
        reviewRange(review, FROM_TIME, TO_TIME);
        if (review.value(CommonSettings.ARCHIVE_DIR).isPresent()
                && (review.word(CommonSettings.ARCHIVE_ID.key()).isEmpty()
                        || review.value(CommonSettings.ARCHIVE_ID).isPresent())) {
            reviewArchive(review, config);
        }
        return review;
    }

    private static void reviewArchive(Review review, Map<String, String> config) {
        try {
            Archive archive = CommonSettings.openArchive(config);
            if (review.isClean()) {
                selection(config).find(archive);
            }
        } catch (IOException e) {
            review.refuse(CommonSettings.ARCHIVE_DIR.key(), "archive.dir is not usable. " + e.getMessage());
        } catch (SelectionException e) {
            review.refuse(
                    review.word(TOPICS.key()).isPresent() ? TOPICS.key() : TOPICS_REGEX.key(),
                    String.valueOf(e.getMessage()));
        }
    }

    private static void reviewRange(Review review, Setting<Long> from, Setting<Long> to) {
        if (review.value(from).orElse(0L) > review.value(to).orElse(Long.MAX_VALUE)) {
            review.refuse(to.key(), to.key() + " is before " + from.key() + ". Swap them.");
        }
    }

    private static void reviewProducer(Review review) {
        String acks = PRODUCER + "acks";
        if (!Set.of("all", "-1").contains(review.word(acks).orElse("all"))) {
            review.refuse(
                    acks,
                    "With fewer acknowledgements a broker's failure loses records. Set " + Review.line(acks, "all")
                            + ".");
        }
        String inFlight = PRODUCER + "max.in.flight.requests.per.connection";
        String idempotence = PRODUCER + "enable.idempotence";
        if (!review.word(inFlight).orElse("1").equals("1")
                && !review.word(idempotence).orElse("").equals("true")) {
            review.refuse(
                    inFlight,
                    "With several requests in flight a retry can reorder records. Add " + Review.line(idempotence, true)
                            + ".");
        }
    }
}
