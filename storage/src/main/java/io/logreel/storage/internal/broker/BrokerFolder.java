package io.logreel.storage.internal.broker;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.disk.LocalDisk;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One partition's folder on a broker's disk.
 *
 * @param startOffset records below this were deleted, though their segment may still be there
 */
public record BrokerFolder(
        Path path,
        String topic,
        int partition,
        @Nullable String topicId,
        @Nullable String clusterId,
        long startOffset) {
    private static final Pattern NAME = Pattern.compile("([a-zA-Z0-9._-]{1,249})-(0|[1-9][0-9]{0,4})");
    private static final Pattern LOG = Pattern.compile("0[0-9]{19}\\.log");
    private static final int MAX_TEXT_BYTES = 64 << 20;

    /** The folder itself if it is a partition's, or else those in it. Folders that await deletion are left out. */
    public static List<BrokerFolder> find(Path folder) throws IOException {
        Path real = folder.toRealPath();
        checkIsNoArchive(real);
        List<Path> candidates = logsIn(real).isEmpty() ? entries(real) : List.of(real);
        Path logDir = candidates.equals(List.of(real)) ? requireNonNull(real.getParent()) : real;
        String clusterId = field(logDir.resolve("meta.properties"), "cluster.id=");
        Map<String, Long> starts = new HashMap<>();
        for (String line : lines(logDir.resolve("log-start-offset-checkpoint"))) {
            if (line.matches("\\S+ [0-9]{1,9} [0-9]{1,18}")) {
                starts.put(
                        line.substring(0, line.lastIndexOf(' ')).replace(' ', '-'),
                        Long.parseLong(line.substring(line.lastIndexOf(' ') + 1)));
            }
        }
        List<BrokerFolder> found = new ArrayList<>();
        for (Path path : candidates) {
            Matcher name = NAME.matcher(String.valueOf(path.getFileName()));
            if (name.matches() && Files.isDirectory(path)) {
                found.add(new BrokerFolder(
                        path,
                        name.group(1),
                        Integer.parseInt(name.group(2)),
                        field(path.resolve("partition.metadata"), "topic_id:"),
                        clusterId,
                        starts.getOrDefault(name.group(), 0L)));
            }
        }
        found.sort(Comparator.comparing(BrokerFolder::topic).thenComparingInt(BrokerFolder::partition));
        return found;
    }

    /** An archive's {@code partition-0} would pass for partition 0 of a topic named {@code partition}, uncommitted bytes and all. */
    private static void checkIsNoArchive(Path folder) throws IOException {
        List<Path> partitions = Stream.concat(Stream.of(folder), entries(folder).stream())
                .filter(path -> Files.exists(path.resolve("partition.json")))
                .toList();
        boolean whole = Files.exists(folder.resolve("archive.json")) && Files.isDirectory(folder.resolve("topics"));
        if (whole || !partitions.isEmpty()) {
            Path topic = whole ? null : partitions.get(0).getParent();
            Path archive = topic == null ? folder : topic.resolve("../..").normalize();
            throw new InvalidInputException(
                    "%s belongs to a Logreel archive, and is not a broker's folder. To copy its records into another archive, run: logreel cat '%s'%s%s | logreel import ARCHIVE"
                            .formatted(
                                    Printable.escape(folder.toString()),
                                    Printable.escape(archive.toString()),
                                    topic == null
                                            ? ""
                                            : " --topic "
                                                    + String.valueOf(topic.getFileName())
                                                            .replace("~", " --generation "),
                                    partitions.contains(folder)
                                            ? " --partition "
                                                    + String.valueOf(folder.getFileName())
                                                            .replace("partition-", "")
                                            : ""));
        }
    }

    /** In order of offset. */
    List<Path> logs() throws IOException {
        for (Path file : entries(path)) {
            if (file.toString().endsWith(".log.swap")) {
                throw new ArchiveException(
                        "The broker died while compacting %s, so some records are only in %s. Let a broker recover a copy of the folder, and import that."
                                .formatted(
                                        Printable.escape(path.toString()),
                                        Printable.escape(String.valueOf(file.getFileName()))));
            }
        }
        return logsIn(path);
    }

    static long baseOffsetOf(Path log) throws ArchiveException {
        long base = Long.parseUnsignedLong(String.valueOf(log.getFileName()), 0, 20, 10);
        if (base < 0) {
            throw new ArchiveException(Printable.escape(log.toString()) + " is not named by an offset.");
        }
        return base;
    }

    public static List<Path> logsIn(Path folder) throws IOException {
        return entries(folder).stream()
                .filter(file -> LOG.matcher(String.valueOf(file.getFileName())).matches())
                .toList();
    }

    private static List<Path> entries(Path folder) throws IOException {
        return new LocalDisk()
                .list(folder).stream().sorted().map(folder::resolve).toList();
    }

    private static @Nullable String field(Path file, String label) throws IOException {
        return lines(file).stream()
                .filter(line -> line.startsWith(label))
                .map(line -> line.substring(label.length()).strip())
                .findFirst()
                .orElse(null);
    }

    private static List<String> lines(Path file) throws IOException {
        return Files.exists(file)
                ? new String(new LocalDisk().readUpTo(file, MAX_TEXT_BYTES), ISO_8859_1)
                        .lines()
                        .toList()
                : List.of();
    }
}
