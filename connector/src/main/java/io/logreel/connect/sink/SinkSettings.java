package io.logreel.connect.sink;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.common.ConfigValidator;
import io.logreel.connect.common.RemoteSettings;
import io.logreel.connect.common.Setting;
import io.logreel.core.Parse;
import io.logreel.storage.Archive;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.NoArchiveException;
import io.logreel.storage.model.WriterOptions;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.common.IsolationLevel;

/** The sink's settings, and what it refuses to run with. */
final class SinkSettings {
    private static final WriterOptions DEFAULTS = WriterOptions.DEFAULTS;
    private static final String ISOLATION = "consumer.override.isolation.level";
    private static final String OFFSET_RESET = "consumer.override.auto.offset.reset";
    private static final String READ_COMMITTED = "read_committed";

    static final Setting<Compression> COMPRESSION = Setting.withDefault(
            "compression",
            "zstd",
            text -> Parse.choice(text, Compression.class),
            "`zstd`, `lz4` or `none`. It can be changed at any time.");
    static final Setting<Integer> COMPRESSION_LEVEL = Setting.withDefault(
            "compression.level",
            "1",
            text -> DEFAULTS.withCompressionLevel(Parse.count(text)).compressionLevel(),
            "For zstd, from 1 to 19. Higher is smaller, and slower to write.");
    static final Setting<Integer> CHANGESET_BYTES = Setting.withDefault(
            "changeset.bytes",
            "256KiB",
            text -> DEFAULTS.withChangesetBytes(Parse.size(text)).changesetBytes(),
            "How much of a partition is compressed and checksummed as a unit, before compression. At most 64MiB.");
    static final Setting<Integer> SEGMENT_BYTES = Setting.withDefault(
            "segment.bytes",
            "256MiB",
            text -> DEFAULTS.withSegmentBytes(Parse.size(text)).segmentBytes(),
            "The size on disk that a segment rolls to stay within. Less than 2GiB.");
    static final Setting<Duration> SEGMENT_MS = Setting.withDefault(
            "segment.ms",
            "1d",
            text -> DEFAULTS.withSegmentAge(Parse.duration(text)).segmentAge(),
            "How long after its first record was archived a segment rolls.");
    static final Setting<Duration> COMMIT_INTERVAL = Setting.withDefault(
            "commit.interval.ms",
            "1s",
            text -> DEFAULTS.withCommitInterval(Parse.duration(text))
                    .commitInterval()
                    .orElseThrow(),
            "The time from the end of one commit to the start of the next.");
    static final Setting<Long> BUFFER_BYTES = Setting.withDefault(
            "buffer.bytes",
            "64MiB",
            text -> DEFAULTS.withBufferBytes(Parse.size(text)).bufferBytes(),
            "The memory for records on their way to disk, for all of a task's partitions together.");
    static final Setting<Boolean> PREALLOCATE = Setting.withDefault(
            "segment.preallocate",
            "false",
            Parse::flag,
            "Reserves `segment.bytes` of disk for each active segment, and gives the rest back at sealing. Linux only.");
    static final Setting<Duration> RETENTION_MS = Setting.optional(
            "retention.ms",
            text -> isForEver(text)
                    ? Duration.ofMillis(Long.MAX_VALUE)
                    : DEFAULTS.withRetentionAge(Parse.duration(text))
                            .retentionAge()
                            .orElseThrow(),
            "Purges a sealed segment once its newest record is this old, but [keeps each key's last value](retention.md#retention-in-the-archive) in a compacted topic. Unset or `-1` keeps it for ever. With a remote, only what has been pushed is purged. With `archive.home=remote`, it [applies to the remote](remote.md#retention).");
    static final Setting<Long> RETENTION_BYTES = Setting.optional(
            "retention.bytes",
            text -> isForEver(text)
                    ? Long.MAX_VALUE
                    : DEFAULTS.withRetentionBytes(Parse.size(text)).retentionBytes(),
            "At each roll, purges sealed segments until the partition takes no more than this. Unset or `-1` is no limit.");
    static final Setting<Pattern> GROUPS_REGEX = Setting.withDefault(
            "groups.regex",
            "(?s).*",
            Parse::regex,
            "The consumer groups whose offsets are kept: those whose whole name matches.");
    static final Setting<Duration> SNAPSHOT_INTERVAL = Setting.withDefault(
            "snapshot.interval.ms",
            "30s",
            text -> Duration.ofMillis(Math.max(100, Parse.duration(text).toMillis())),
            "How often a checkpoint is taken, with the topics' settings and the groups' offsets; 100ms at the least. A restored group can read this much again.");
    static final Setting<String> WORKER_ISOLATION = Setting.optional(
            "worker.consumer.isolation.level",
            Parse::word,
            "For workers that forbid overrides: declares the `consumer.isolation.level` in the worker's own properties.");

    static final List<Setting<?>> ALL = Stream.<List<Setting<?>>>of(
                    List.of(
                            CommonSettings.ARCHIVE_DIR,
                            CommonSettings.BOOTSTRAP_SERVERS,
                            CommonSettings.ARCHIVE_ID,
                            CommonSettings.EXACT_COPY,
                            CommonSettings.RECORD_FORMAT,
                            COMPRESSION,
                            COMPRESSION_LEVEL,
                            CHANGESET_BYTES,
                            SEGMENT_BYTES,
                            SEGMENT_MS,
                            PREALLOCATE,
                            COMMIT_INTERVAL,
                            BUFFER_BYTES,
                            RETENTION_MS,
                            RETENTION_BYTES,
                            GROUPS_REGEX,
                            SNAPSHOT_INTERVAL,
                            WORKER_ISOLATION),
                    RemoteSettings.ALL,
                    HomeSettings.ALL)
            .flatMap(List::stream)
            .toList();

    private SinkSettings() {}

    static WriterOptions writerOptions(Map<String, String> config, Archive archive) {
        return RemoteSettings.URL
                .find(config)
                .map(remote -> writerOptions(config).withPurgeLimit(new PushedSegments(archive, remote)))
                .orElse(writerOptions(config));
    }

    static WriterOptions writerOptions(Map<String, String> config) {
        return DEFAULTS.withCompression(COMPRESSION.get(config))
                .withCompressionLevel(COMPRESSION_LEVEL.get(config))
                .withChangesetBytes(CHANGESET_BYTES.get(config))
                .withSegmentBytes(SEGMENT_BYTES.get(config))
                .withSegmentAge(SEGMENT_MS.get(config))
                .withCommitInterval(COMMIT_INTERVAL.get(config))
                .withBufferBytes(BUFFER_BYTES.get(config))
                .withPreallocate(PREALLOCATE.get(config))
                .withRetentionAge(RETENTION_MS.find(config).orElse(Duration.ofMillis(Long.MAX_VALUE)))
                .withRetentionBytes(RETENTION_BYTES.find(config).orElse(Long.MAX_VALUE));
    }

    /** What the worker's consumer reads. */
    static IsolationLevel isolation(Map<String, String> config) {
        String level = Setting.text(config, ISOLATION)
                .map(Parse::word)
                .or(() -> WORKER_ISOLATION.find(config))
                .orElse("");
        return level.equals(READ_COMMITTED) ? IsolationLevel.READ_COMMITTED : IsolationLevel.READ_UNCOMMITTED;
    }

    /** Without the sink's own group, whose offsets decide nothing. */
    static Predicate<String> groups(Map<String, String> config) {
        String own = Setting.text(config, "consumer.override.group.id")
                .orElse("connect-" + CommonSettings.connectorName(config));
        return GROUPS_REGEX.get(config).asMatchPredicate().and(group -> !group.equals(own));
    }

    static ConfigValidator checkConfig(Map<String, String> config) {
        ConfigValidator validator = new ConfigValidator(ALL, config);
        CommonSettings.checkConfig(validator);
        RemoteSettings.checkConfig(validator);
        HomeSettings.checkConfig(validator, config);
        if (validator.value(COMPRESSION_LEVEL).orElse(1) > 1
                && validator.value(COMPRESSION).orElse(Compression.ZSTD) != Compression.ZSTD) {
            validator.refuse(COMPRESSION_LEVEL.key(), "compression.level goes only with zstd.");
        }
        validateIsolation(validator);
        if (!validator.word(OFFSET_RESET).orElse("earliest").equals("earliest")) {
            validator.refuse(
                    OFFSET_RESET,
                    "Any " + OFFSET_RESET
                            + " but earliest skips records or fails the task when Kafka deletes old ones. Set "
                            + ConfigValidator.line(OFFSET_RESET, "earliest") + ".");
        }
        validator.value(CommonSettings.ARCHIVE_DIR).ifPresent(folder -> {
            try {
                boolean isArchive = validator.value(HomeSettings.HOME).equals(Optional.of(HomeSettings.Place.FOLDER));
                checkUsable(
                        folder,
                        isArchive && validator.value(CommonSettings.ARCHIVE_ID).isPresent() ? config : Map.of());
            } catch (IOException e) {
                validator.refuse(CommonSettings.ARCHIVE_DIR.key(), "archive.dir is not usable. " + e.getMessage());
            }
        });
        return validator;
    }

    private static void validateIsolation(ConfigValidator validator) {
        String key = validator.word(ISOLATION).isEmpty()
                        && validator.value(WORKER_ISOLATION).isPresent()
                ? WORKER_ISOLATION.key()
                : ISOLATION;
        String level = validator.word(key).orElse("");
        if (level.isEmpty()) {
            validator.refuse(
                    key,
                    "Connect reads aborted transactions unless told otherwise, and a restore would make them real. Add "
                            + ConfigValidator.line(ISOLATION, READ_COMMITTED)
                            + ". If the worker forbids overrides, put consumer.isolation.level=read_committed in its properties and add "
                            + ConfigValidator.line(WORKER_ISOLATION.key(), READ_COMMITTED) + ".");
        } else if (level.equals("read_uncommitted")) {
            if (validator.value(CommonSettings.EXACT_COPY).orElse(true)) {
                validator.refuse(
                        key,
                        "read_uncommitted archives aborted transactions, and a restore would make them real. Set "
                                + ConfigValidator.line(key, READ_COMMITTED) + ", "
                                + CommonSettings.orGiveUpExactness());
            }
        } else if (!level.equals(READ_COMMITTED)) {
            validator.refuse(
                    key,
                    Printable.quote(level) + " is no isolation level. Set " + ConfigValidator.line(key, READ_COMMITTED)
                            + ".");
        }
    }

    /** Leaves nothing behind: validating must not create an archive. */
    private static void checkUsable(Path folder, Map<String, String> pinned) throws IOException {
        Path existing = folder;
        while (!Files.exists(existing, LinkOption.NOFOLLOW_LINKS)) {
            existing = requireNonNull(existing.getParent());
        }
        String name = Printable.escape(existing.toString());
        if (!Files.isDirectory(existing)) {
            throw new ArchiveException(name + " is not a folder.");
        }
        try {
            Files.delete(Files.createTempFile(existing, ".logreel-", ".tmp"));
        } catch (FileSystemException e) {
            String reason = e instanceof AccessDeniedException
                    ? "Permission denied"
                    : Objects.requireNonNullElse(e.getReason(), "it takes no files");
            throw new ArchiveException("The worker's user cannot write in " + name + ": " + reason + ".", e);
        }
        if (!pinned.isEmpty()) {
            CommonSettings.openArchive(pinned);
            return;
        }
        try {
            Archive.open(folder);
        } catch (NoArchiveException toBeCreated) {
            // The connector creates it when it starts.
        }
    }

    private static boolean isForEver(String text) {
        return text.equals("-1");
    }
}
