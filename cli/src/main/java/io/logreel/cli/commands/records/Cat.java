package io.logreel.cli.commands.records;

import static java.util.Objects.requireNonNull;

import io.logreel.cli.commands.common.KeyOptions;
import io.logreel.cli.commands.common.RangeOptions;
import io.logreel.cli.commands.common.ReadingCommand;
import io.logreel.cli.commands.common.TopicOptions;
import io.logreel.cli.formats.AvroDecoder;
import io.logreel.cli.formats.DisplayRecord;
import io.logreel.cli.formats.JsonLinePrinter;
import io.logreel.cli.formats.KeyList;
import io.logreel.cli.formats.RecordPrinter;
import io.logreel.cli.formats.TablePrinter;
import io.logreel.cli.formats.ValuePrinter;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.Parse;
import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.PartitionDiscovery;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PartitionReader;
import io.logreel.core.replay.Replay;
import io.logreel.core.replay.Throttle;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.RecordFormat;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "cat",
        description = "Print records, partition by partition.",
        footer = {
            "  logreel cat /var/lib/logreel --topic orders --key customer-42",
            "  logreel cat /var/lib/logreel --topic orders --last 10 --follow --format table"
        })
public final class Cat extends ReadingCommand {
    private enum Format {
        JSON,
        JSONL,
        VALUE,
        TABLE
    }

    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Mixin
    private RangeOptions range = new RangeOptions();

    @Mixin
    private KeyOptions keyOptions = new KeyOptions();

    @Mixin
    private ContentOptions content = new ContentOptions();

    @Option(names = "--last", paramLabel = "N", description = "Only the last N matching records of each partition.")
    private @Nullable Long last;

    @Option(names = "--follow", description = "Go on printing records as they are archived.")
    private boolean follow;

    @Option(names = "--format", paramLabel = "FORMAT", description = "json (JSON Lines, the default), value or table.")
    private String format = "json";

    @Option(names = "--decode", paramLabel = "avro", description = "Print keys and values that are Avro as JSON.")
    private @Nullable String decode;

    @Mixin
    private SchemaOptions schemas = new SchemaOptions();

    private final Map<String, Predicate<ByteBuffer>> matchers = new HashMap<>();
    private KeyList keys = new KeyList();
    private @Nullable Archive archive;
    private @Nullable AvroDecoder decoding;

    @Override
    protected boolean run(Terminal terminal) throws IOException, InterruptedException {
        RecordPrinter printer = switch (Parse.choice(format, Format.class)) {
            case JSON, JSONL -> new JsonLinePrinter(terminal);
            case VALUE -> new ValuePrinter(terminal);
            case TABLE -> new TablePrinter(terminal);
        };
        if (follow && isRemote()) {
            throw new InvalidInputException("A version of a remote never changes, so it cannot be followed.");
        }
        Bounds bounds = range.bounds();
        content.check();
        keys = keyOptions.read(terminal);
        archive = archive();
        decoding = decode != null && Parse.choice(decode, RecordFormat.class) == RecordFormat.AVRO
                ? new AvroDecoder(schemas.finder(archive), terminal)
                : null;
        List<PartitionReader> feeds = new ArrayList<>();
        try {
            for (ArchivedPartition partition : topics.partitions(archive, Generations.Named.ALL)) {
                PartitionPlan plan = PartitionPlan.of(partition, bounds);
                try (PartitionReader feed = new PartitionReader(plan, last == null ? 0 : startOfLast(plan, last))) {
                    while (feed.hasNext()) {
                        print(printer, feed, feed.next());
                    }
                    if (follow) {
                        feeds.add(feed);
                    }
                }
                plan.gaps().forEach(gap -> terminal.warn(gap.describeIn(partition.toString())));
            }
            if (follow) {
                follow(archive, feeds, printer);
            }
        } finally {
            printer.flush();
        }
        return decoding == null || !decoding.hasFailed();
    }

    private void follow(Archive archive, List<PartitionReader> feeds, RecordPrinter printer)
            throws IOException, InterruptedException {
        PartitionDiscovery discovery = new PartitionDiscovery(
                archive,
                topics.selection(Generations.Named.ALL),
                feeds.stream().map(feed -> feed.plan().partition()).toList());
        try (Replay replay = new Replay(Replay.AtEnd.FOLLOW, Throttle.none())) {
            for (PartitionReader feed : feeds) {
                replay.add(feed);
            }
            while (true) {
                for (ArchivedPartition partition : discovery.poll()) {
                    replay.add(new PartitionReader(PartitionPlan.of(partition, range.bounds()), 0));
                }
                Duration wait = replay.turn((feed, record, isLast) -> print(printer, feed, record));
                printer.flush();
                Thread.sleep(wait.toMillis());
            }
        }
    }

    private void print(RecordPrinter printer, PartitionReader feed, ArchivedRecord record) throws IOException {
        DisplayRecord shown = select(feed, record);
        if (shown != null) {
            printer.print(shown);
        }
    }

    /** Null if it is not asked for. */
    private @Nullable DisplayRecord select(PartitionReader feed, ArchivedRecord record) throws IOException {
        if (!hasKey(feed, record) || !content.hasHeaders(record)) {
            return null;
        }
        ArchivedPartition partition = feed.plan().partition();
        DisplayRecord shown = decoding == null
                ? new DisplayRecord(partition, record, record.key(), record.value())
                : new DisplayRecord(
                        partition,
                        record,
                        shown(decoding.key(partition, record), record.key()),
                        shown(decoding.value(partition, record), record.value()));
        return content.isFoundIn(shown) ? shown : null;
    }

    private boolean matches(PartitionReader feed, ArchivedRecord record) throws IOException {
        return content.isGiven() ? select(feed, record) != null : hasKey(feed, record);
    }

    private static @Nullable Object shown(Optional<AvroDecoder.Decoded> decoded, byte @Nullable [] bytes) {
        return decoded.isPresent() ? decoded.get().value() : bytes;
    }

    private boolean hasKey(PartitionReader feed, ArchivedRecord record) {
        ArchivedTopic topic = feed.plan().partition().topic();
        return keys.isEmpty()
                || (record.key() != null
                        && matchers.computeIfAbsent(
                                        topic.toString(),
                                        any -> AvroDecoder.matcher(requireNonNull(archive), topic, keys::matches))
                                .test(ByteBuffer.wrap(record.key())));
    }

    /** The sidecar knows, unless records have to be looked at to tell whether they count. */
    private long startOfLast(PartitionPlan plan, long count) throws IOException {
        if (keys.isEmpty() && !content.isGiven()) {
            return plan.offsetOf(Math.max(0, plan.count() - count));
        }
        long toSkip = -count;
        try (PartitionReader feed = new PartitionReader(plan, 0)) {
            while (feed.hasNext()) {
                toSkip += matches(feed, feed.next()) ? 1 : 0;
            }
        }
        long start = 0;
        try (PartitionReader feed = new PartitionReader(plan, 0)) {
            while (toSkip > 0 && feed.hasNext()) {
                ArchivedRecord record = feed.next();
                toSkip -= matches(feed, record) ? 1 : 0;
                start = record.offset() + 1;
            }
        }
        return start;
    }

    @Override
    protected List<String> interrupted() {
        return List.of();
    }
}
