package io.logreel.remote.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.model.CompactedHistory;
import java.io.BufferedWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;

/** Writes the text that {@link ManifestReader} describes. */
final class ManifestWriter {
    static final int FORMAT = 1;
    static final String DETAILS = ".details";

    private ManifestWriter() {}

    static ByteBuffer manifest(Manifest manifest) throws IOException {
        Version version = manifest.version();
        List<String> header = new ArrayList<>(List.of(line(
                "version",
                version.number(),
                version.time(),
                version.madeBy(),
                version.bytes(),
                version.id(),
                version.previous(),
                version.archive())));
        version.recipients().keys().forEach(key -> header.add(line("recipient", key)));
        manifest.index().ifPresent(index -> header.add(line("index", index.key(), index.size(), index.sha256())));
        return write(header, manifest.indexed(), manifest.contents());
    }

    /** An index, or a draft. */
    static ByteBuffer contents(Contents contents) throws IOException {
        return write(List.of(), Contents.empty(), contents);
    }

    private static ByteBuffer write(List<String> header, Contents known, Contents contents) throws IOException {
        Stream<String> packs = changed(known.packs(), contents.packs())
                .map(Map.Entry::getValue)
                .map(pack -> line(
                        "pack",
                        pack.name(),
                        pack.kind(),
                        pack.size(),
                        pack.recipients(),
                        pack.object().size(),
                        pack.object().sha256()));
        Stream<String> partitions = changed(known.partitions(), contents.partitions())
                .map(partition -> line("partition", partition.getKey(), textOf(partition.getValue()))
                        + lineOf(partition.getKey(), partition.getValue().details()));
        Stream<String> files = changed(known.files(), contents.files())
                .map(file -> line("file", file.getKey(), textOf(file.getValue())));
        Stream<String> dropped = known.files().keySet().stream()
                .filter(key -> !contents.files().containsKey(key))
                .map(key -> line("drop", key));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (Writer out = new BufferedWriter(new OutputStreamWriter(new GZIPOutputStream(bytes), UTF_8))) {
            for (Stream<String> lines : List.of(
                    Stream.of(line("logreel-remote", FORMAT)),
                    header.stream(),
                    Stream.of(line("contents")),
                    packs,
                    partitions,
                    files,
                    dropped,
                    Stream.of(line("end")))) {
                for (Iterator<String> each = lines.iterator(); each.hasNext(); ) {
                    out.write(each.next());
                }
            }
        }
        return ByteBuffer.wrap(bytes.toByteArray());
    }

    static <T> Stream<Map.Entry<String, T>> changed(Map<String, T> known, Map<String, T> now) {
        return now.entrySet().stream().filter(entry -> !entry.getValue().equals(known.get(entry.getKey())));
    }

    private static String textOf(PartitionNotes notes) {
        StringBuilder text =
                new StringBuilder(notes.purgedBelow() + " " + notes.removals() + " " + notes.erasedBelow());
        notes.gaps()
                .forEach(gap -> text.append(
                        " " + gap.offsets().from() + ":" + gap.offsets().to() + ":" + gap.cause()));
        return text.toString();
    }

    private static String lineOf(String folder, PartitionNotes.Details details) {
        if (details.equals(PartitionNotes.Details.NONE)) {
            return "";
        }
        CompactedHistory compacted = details.compacted();
        return line(Stream.concat(
                        Stream.of(
                                "drop",
                                Contents.keyOf(folder, DETAILS),
                                details.files(),
                                details.pushed(),
                                details.end(),
                                details.lastRecords(),
                                details.edit(),
                                details.truncation(),
                                details.firstOffset(),
                                compacted.offsets().from(),
                                compacted.offsets().to(),
                                compacted.newestTimestamp(),
                                details.unerasedBelow(),
                                details.erased().complete() ? 1 : 0),
                        details.erased().keys().entrySet().stream()
                                .map(key -> Long.toHexString(key.getKey()) + ":" + key.getValue()))
                .toArray());
    }

    private static String textOf(RemoteFile file) {
        StringBuilder text = new StringBuilder(Long.toHexString(file.check()));
        file.extents()
                .forEach(extent -> text.append(" " + extent.pack() + ":" + extent.position() + ":" + extent.length()
                        + ":" + extent.from() + ":" + Integer.toHexString(extent.check())));
        return text.toString();
    }

    private static String line(Object... words) {
        return Stream.of(words).map(String::valueOf).collect(Collectors.joining(" ", "", "\n"));
    }
}
