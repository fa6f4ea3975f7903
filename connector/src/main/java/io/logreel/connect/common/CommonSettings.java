package io.logreel.connect.common;

import io.logreel.core.Parse;
import io.logreel.storage.Archive;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.NoArchiveException;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/** The settings and rules of both connectors. */
public final class CommonSettings {
    public static final String BYTE_ARRAY_CONVERTER = "org.apache.kafka.connect.converters.ByteArrayConverter";

    public static final Setting<Path> ARCHIVE_DIR = Setting.required(
            "archive.dir",
            CommonSettings::absolutePath,
            "The archive's folder, as an absolute path. Every worker must see the same files there.");
    public static final Setting<UUID> ARCHIVE_ID = Setting.optional(
            "archive.id",
            CommonSettings::uuid,
            "The `id` in `archive.json`. If set, nothing starts on a folder with another id or none, such as a volume that is not mounted.");
    public static final Setting<String> BOOTSTRAP_SERVERS = Setting.required(
            "kafka.bootstrap.servers",
            Parse::servers,
            "The worker's own cluster, which Connect does not tell a plugin. Any other `kafka.*` key goes to Logreel's Kafka clients too, without the prefix.");
    public static final Setting<Boolean> EXACT_COPY = Setting.withDefault(
            "exact.copy",
            "true",
            Parse::flag,
            "`false` permits what can drop or change records: transforms, `errors.tolerance=all`, and reading aborted transactions.");

    public static final Setting<RecordFormat> RECORD_FORMAT = Setting.withDefault(
            "record.format",
            "bytes",
            text -> Parse.choice(text, RecordFormat.class),
            "`bytes`, or [`avro`](avro.md): keys and values as any converter decodes them.");

    private static final String SAME_ARCHIVE =
            " Every worker needs the same archive at archive.dir: put it on a shared volume, and see that the volume is mounted.";
    private static final String CLIENT_PREFIX = "kafka.";
    private static final String TASK_INDEX = "task.index";
    private static final Set<String> BYTE_ARRAY_NAMES =
            Set.of(Parse.word(BYTE_ARRAY_CONVERTER), "bytearrayconverter", "bytearray");

    private CommonSettings() {}

    /** The {@code kafka.*} settings, without the prefix. */
    public static Map<String, String> clientProperties(Map<String, String> config) {
        Map<String, String> properties = new HashMap<>();
        config.forEach((key, value) -> {
            if (key.startsWith(CLIENT_PREFIX) && value != null) {
                properties.put(key.substring(CLIENT_PREFIX.length()), value);
            }
        });
        return properties;
    }

    /** Opens the archive that exists, and checks that it is the one that was meant. */
    public static Archive openArchive(Map<String, String> config) throws IOException {
        UUID expected = ARCHIVE_ID.find(config).orElse(null);

        Archive archive;
        try {
            archive = Archive.open(ARCHIVE_DIR.get(config));
        } catch (NoArchiveException e) {
            throw expected == null
                    ? e
                    : new ArchiveException(
                            e.getMessage() + " Expected the archive " + expected + "." + SAME_ARCHIVE, e);
        }
        checkId(config, archive);
        return archive;
    }

    public static void checkId(Map<String, String> config, Archive archive) throws ArchiveException {
        UUID expected = ARCHIVE_ID.find(config).orElse(archive.id());
        if (!expected.equals(archive.id())) {
            throw new ArchiveException("%s holds the archive %s, not %s.%s"
                    .formatted(Printable.escape(archive.path().toString()), archive.id(), expected, SAME_ARCHIVE));
        }
    }

    /** Keys stay as they are, or Connect would store resolved secrets in the clear. */
    public static Map<String, String> taskConfig(Map<String, String> config, Archive archive) {
        Map<String, String> task = new HashMap<>(config);
        task.put(ARCHIVE_ID.key(), archive.id().toString());
        return task;
    }

    /** The configuration of the task with this number. Connect does not tell a task which it is. */
    public static Map<String, String> forTask(Map<String, String> config, int index) {
        Map<String, String> task = new HashMap<>(config);
        task.put(TASK_INDEX, String.valueOf(index));
        return task;
    }

    public static int taskIndex(Map<String, String> config) {
        return Integer.parseInt(config.getOrDefault(TASK_INDEX, "0"));
    }

    public static String connectorName(Map<String, String> config) {
        return config.getOrDefault("name", "");
    }

    /** Refuses whatever would let Connect change or drop a record on its way. */
    public static void checkConfig(ConfigValidator validator) {
        boolean decodes = validator.value(RECORD_FORMAT).equals(Optional.of(RecordFormat.AVRO));
        for (String key : decodes
                ? List.of("header.converter")
                : List.of("key.converter", "value.converter", "header.converter")) {
            if (!BYTE_ARRAY_NAMES.contains(validator.word(key).orElse(""))) {
                validator.refuse(
                        key,
                        key
                                + " must be ByteArrayConverter, set on the connector itself: any other alters records, and the worker's default cannot be seen from here. Add "
                                + ConfigValidator.line(key, BYTE_ARRAY_CONVERTER) + ".");
            }
        }
        if (validator.value(EXACT_COPY).orElse(true)) {
            if (!Parse.list(validator.word("transforms").orElse("")).isEmpty()) {
                validator.refuse(
                        "transforms", "transforms can change or drop records. Remove the key, " + orGiveUpExactness());
            }
            if (validator.word("errors.tolerance").filter("all"::equals).isPresent()) {
                validator.refuse(
                        "errors.tolerance",
                        "errors.tolerance=all drops records silently. Set "
                                + ConfigValidator.line("errors.tolerance", "none") + ", " + orGiveUpExactness());
            }
        }
    }

    public static String orGiveUpExactness() {
        return "or add " + ConfigValidator.line(EXACT_COPY.key(), false) + " if the copy need not be exact.";
    }

    private static Path absolutePath(String text) {
        try {
            if (Path.of(text).isAbsolute()) {
                return Path.of(text);
            }
        } catch (InvalidPathException e) {
            throw Parse.expected("a path", text);
        }
        throw Parse.expected("an absolute path, such as /var/lib/logreel", text);
    }

    private static UUID uuid(String text) {
        try {
            return UUID.fromString(text);
        } catch (IllegalArgumentException e) {
            throw Parse.expected("the id in archive.json", text);
        }
    }
}
