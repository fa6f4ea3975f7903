package io.logreel.remote.format;

import static io.logreel.remote.format.Lines.line;
import static io.logreel.remote.format.Lines.matching;
import static io.logreel.remote.format.Lines.require;
import static io.logreel.remote.format.Lines.upTo;

import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A manifest's lines.
 *
 * <pre>
 * logreel-remote 2
 * version NUMBER TIME MADE_BY BYTES ID PREVIOUS_ID ARCHIVE
 * recipient PUBLIC_KEY
 * metadata-recipient PUBLIC_KEY
 * state FLOOR NEXT_FLOOR SINCE HOME SEGMENTS
 * index KEY SIZE SHA256
 * contents
 * changed FOLDER...       the first eight digits of each one that this version has changed
 * end
 * </pre>
 *
 * <p>Format 1 begins in the same way. {@link FirstFormat} has the rest.
 */
final class ManifestText {
    /** Of a manifest as it is stored. */
    static final int MAX_BYTES = 16 << 20;

    /** Enough of a manifest for the lines before {@code contents}. */
    static final int HEADER_BYTES = 16 << 10;

    private static final int MAX_INDEXES = 100;
    private static final int CHANGED_PER_LINE = 1000;
    private static final Pattern INDEX = Pattern.compile(Manifest.INDEXES + ObjectStore.NAME);

    private ManifestText() {}

    static String shortId(String folder) {
        return folder.substring(0, 8);
    }

    static ByteBuffer write(Manifest manifest, Collection<String> changed) {
        Version version = manifest.version();
        Floor floor = manifest.floor();
        StringBuilder text = new StringBuilder(line("logreel-remote", Manifest.FORMAT));
        text.append(line(
                "version",
                version.number(),
                version.time(),
                version.madeBy(),
                version.bytes(),
                version.id(),
                version.previous(),
                version.archive()));
        version.recipients().keys().forEach(key -> text.append(line("recipient", key)));
        version.recipients().metadataKeys().forEach(key -> text.append(line("metadata-recipient", key)));
        text.append(line(
                "state",
                floor.number(),
                floor.next(),
                floor.since(),
                manifest.isHome() ? "remote" : "folder",
                manifest.segments()));
        manifest.indexes().forEach(index -> text.append(line("index", index.key(), index.size(), index.sha256())));
        text.append(line("contents"));
        List<String> ids = changed.stream().map(ManifestText::shortId).toList();
        for (int from = 0; from < ids.size(); from += CHANGED_PER_LINE) {
            text.append(line(
                    "changed", String.join(" ", ids.subList(from, Math.min(ids.size(), from + CHANGED_PER_LINE)))));
        }
        return ByteBuffer.wrap(Lines.gzip(text.append(line("end"))));
    }

    /** Up to {@code contents}. */
    static Manifest header(Lines lines, String url) throws IOException {
        int format = format(lines, url);
        String[] version = lines.next();
        require(version[0].equals("version") && version.length == 8);
        List<String> keys = new ArrayList<>();
        List<String> metadataKeys = new ArrayList<>();
        List<StoredObject> indexes = new ArrayList<>();
        String[] state = {};
        for (String[] words = lines.next(); !words[0].equals("contents"); words = lines.next()) {
            switch (words[0]) {
                case "recipient" -> keys.add(matching(Lines.WORD, words[1]));
                case "metadata-recipient" -> metadataKeys.add(matching(Lines.WORD, words[1]));
                case "state" -> state = words;
                case "index" ->
                    indexes.add(new StoredObject(
                            matching(INDEX, words[1]),
                            upTo(
                                    Math.min(
                                            Integer.MAX_VALUE,
                                            Runtime.getRuntime().maxMemory() / 4),
                                    words[2]),
                            words[3]));
                default -> require(false);
            }
            require(keys.size() + metadataKeys.size() <= Recipients.MAX_KEYS
                    && indexes.size() <= (format == 1 ? 1 : MAX_INDEXES));
        }
        Version found = new Version(
                Long.parseLong(version[1]),
                Long.parseLong(version[2]),
                matching(Lines.WORD, version[3]),
                Long.parseLong(version[4]),
                matching(Lines.WORD, version[5]),
                version[6],
                version[7],
                new Recipients(keys, metadataKeys));
        if (format == 1) {
            return new Manifest(found, format, Floor.after(found), false, 0, indexes);
        }
        Floor floor = new Floor(Long.parseLong(state[1]), Long.parseLong(state[2]), Long.parseLong(state[3]));
        require(floor.number() <= floor.next() && floor.next() <= found.number() + 1);
        return new Manifest(found, format, floor, state[4].equals("remote"), Long.parseLong(state[5]), indexes);
    }

    /** The rest. */
    static Set<String> changed(Lines lines) throws IOException {
        Set<String> changed = new HashSet<>();
        for (String[] words = lines.next(); !words[0].equals("end"); words = lines.next()) {
            require(words[0].equals("changed") && changed.size() < Layer.MAX_FOLDERS);
            changed.addAll(Arrays.asList(words).subList(1, words.length));
        }
        lines.finish();
        return changed;
    }

    static int format(Lines lines, String url) throws IOException {
        String[] words = lines.next();
        require(words[0].equals("logreel-remote") && Long.parseLong(words[1]) > 0);
        if (Long.parseLong(words[1]) > Manifest.FORMAT) {
            throw new RemoteException(
                    "%s has format version %s, and this release of Logreel reads version %d. Use a newer release."
                            .formatted(url, words[1], Manifest.FORMAT));
        }
        return Integer.parseInt(words[1]);
    }
}
