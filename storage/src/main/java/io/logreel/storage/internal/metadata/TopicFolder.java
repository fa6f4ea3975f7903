package io.logreel.storage.internal.metadata;

import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.text.Printable;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One generation of a topic, with its {@code topic.json}: {@code topics/orders}, then {@code topics/orders~2}. */
public record TopicFolder(ArchiveFolder archive, String topic, int generation) {
    private static final String METADATA = "topic.json";
    private static final Pattern NAME = Pattern.compile("([a-zA-Z0-9._-]{1,249})(?:~([2-9]|[1-9][0-9]{1,4}))?");

    public TopicFolder {
        TopicMetadata.checkName(topic);
    }

    /** In order of name and generation. Includes folders whose creation was interrupted. */
    public static List<TopicFolder> list(ArchiveFolder archive) throws IOException {
        List<String> names;
        try {
            names = archive.disk().list(archive.topics());
        } catch (NoSuchFileException neverUsed) {
            return List.of();
        }
        List<TopicFolder> folders = new ArrayList<>();
        for (String name : names) {
            Matcher parts = NAME.matcher(name);
            if (parts.matches()) {
                folders.add(new TopicFolder(
                        archive, parts.group(1), parts.group(2) == null ? 1 : Integer.parseInt(parts.group(2))));
            }
        }
        folders.sort(Comparator.comparing(TopicFolder::topic).thenComparingInt(TopicFolder::generation));
        return folders;
    }

    public TopicFolder next() {
        return new TopicFolder(archive, topic, generation + 1);
    }

    public String name() {
        return generation == 1 ? topic : topic + "~" + generation;
    }

    public Path path() {
        return archive.topics().resolve(name());
    }

    public Path metadataFile() {
        return path().resolve(METADATA);
    }

    /** Empty if the file does not exist. */
    public Optional<TopicMetadata> readMetadata() throws IOException {
        Optional<JsonFile> found =
                archive.disk().isDirectory(path()) ? JsonFile.read(archive.disk(), metadataFile()) : Optional.empty();
        if (found.isEmpty()) {
            return Optional.empty();
        }
        JsonFile json = found.get();
        if (!json.text("name").equals(topic)) {
            throw json.damage("it describes the topic " + Printable.quote(json.text("name"))
                    + " (was the folder renamed, or does this file system ignore letter case?)");
        }
        try {
            return Optional.of(new TopicMetadata(
                    topic,
                    json.textOrNull("topicId"),
                    json.textOrNull("clusterId"),
                    Math.toIntExact(json.number("partitionCount")),
                    json.has("configs") ? readSettings(json) : null,
                    RecordFormat.valueOf(json.text("format").toUpperCase(Locale.ROOT))));
        } catch (IllegalArgumentException | ArithmeticException e) {
            throw json.damage("it holds an impossible value");
        }
    }

    public void writeMetadata(TopicMetadata metadata) throws IOException {
        JsonFile.write(archive.disk(), metadataFile(), fieldsOf(metadata));
    }

    public CommittedFile committed(TopicMetadata metadata) throws IOException {
        return JsonFile.committed(metadataFile(), fieldsOf(metadata));
    }

    private static Map<String, @Nullable Object> fieldsOf(TopicMetadata metadata) {
        Map<String, @Nullable Object> fields = new LinkedHashMap<>();
        fields.put("name", metadata.name());
        fields.put("topicId", metadata.topicId());
        fields.put("clusterId", metadata.clusterId());
        fields.put("partitionCount", metadata.partitionCount());
        fields.put("format", metadata.format().name().toLowerCase(Locale.ROOT));
        if (metadata.settings() != null) {
            fields.put("replicationFactor", metadata.settings().replicationFactor());
            fields.put("configs", metadata.settings().configs());
            if (!metadata.settings().inherited().isEmpty()) {
                fields.put("inherited", metadata.settings().inherited());
            }
            fields.put("codec", metadata.settings().codec());
        }
        return fields;
    }

    /** For changing the metadata of any generation of this name. */
    public Closeable lock() throws IOException {
        return archive.lock("topics/" + topic);
    }

    private static TopicSettings readSettings(JsonFile json) throws DamageException {
        return new TopicSettings(
                Math.toIntExact(json.number("replicationFactor")),
                readConfigs(json.object("configs")),
                json.textOrNull("codec"),
                json.has("inherited") ? readConfigs(json.object("inherited")) : Map.of());
    }

    private static Map<String, String> readConfigs(JsonFile listed) throws DamageException {
        Map<String, String> configs = new HashMap<>();
        for (String key : listed.names()) {
            configs.put(key, listed.text(key));
        }
        return configs;
    }
}
