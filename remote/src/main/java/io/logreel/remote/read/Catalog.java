package io.logreel.remote.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.Lines;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A version's folders by their paths. It reads the archive's id and the names of the topics. Safe for several threads. */
final class Catalog {
    static final String TOPICS = "topics";

    private static final Pattern TOPIC = Pattern.compile("topics/(?!\\.\\.?$)[a-zA-Z0-9._-]{1,249}(~[0-9]{1,5})?");
    private static final Pattern PARTITION = Pattern.compile("(topics/[^/]+)/partition-([0-9]{1,6})");
    private static final Pattern ID = Pattern.compile("\"id\"\\s*:\\s*\"([0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})\"");
    private static final int CACHED_FOLDERS = 600;

    private final Contents contents;
    private final BlockCache blocks;
    private final Digests digests;
    private final boolean forWriter;
    private final Map<String, Folder> folders = Lru.of(CACHED_FOLDERS);

    /** By id, a topic's path; empty if no key opens it. Later versions share this. */
    private final Map<String, String> paths;

    private @Nullable NavigableSet<String> topics;

    /** @param forWriter whether what was encrypted before its key was among the recipients is passed over */
    Catalog(Contents contents, BlockCache blocks, String url, boolean forWriter) throws IOException {
        this(contents, blocks, digestsOf(contents, blocks, url), forWriter, new HashMap<>());
    }

    private Catalog(
            Contents contents, BlockCache blocks, Digests digests, boolean forWriter, Map<String, String> paths) {
        this.contents = contents;
        this.blocks = blocks;
        this.digests = digests;
        this.forWriter = forWriter;
        this.paths = paths;
    }

    /** Of another version of the same archive. */
    Catalog at(Contents other) {
        return new Catalog(other, blocks, digests, forWriter, paths);
    }

    Contents contents() {
        return contents;
    }

    Digests digests() {
        return digests;
    }

    boolean isForWriter() {
        return forWriter;
    }

    Folder folder(String path) throws IOException {
        Folder folder = folders.get(path);
        if (folder == null) {
            folder = contents.folder(digests.folder(path));
            folders.put(path, folder);
        }
        return folder;
    }

    /** Such as {@code topics/orders}. */
    NavigableSet<String> topics() throws IOException {
        synchronized (paths) {
            if (topics == null) {
                readNames();
                topics = contents.topicIds().stream()
                        .map(id -> paths.getOrDefault(id, ""))
                        .filter(path -> !path.isEmpty())
                        .collect(Collectors.toCollection(TreeSet::new));
            }
            return topics;
        }
    }

    /** The path of a partition's topic; empty if it is no partition. */
    static String topicOf(String path) {
        Matcher parts = PARTITION.matcher(path);
        return parts.matches() ? parts.group(1) : "";
    }

    /** So many of the folders that follow a topic's or a partition's, in the order in which they are mostly read. */
    List<String> following(String path, int count, boolean acrossTopics) throws IOException {
        Matcher parts = PARTITION.matcher(path);
        String topic = parts.matches() ? parts.group(1) : path;
        int number = parts.matches() ? Integer.parseInt(parts.group(2)) + 1 : 0;
        List<String> found = new ArrayList<>();
        while (topic != null && found.size() < count) {
            String partition = topic + "/partition-" + number++;
            if (folder(partition).isEmpty()) {
                topic = acrossTopics ? topics().higher(topic) : null;
                number = 0;
                Optional.ofNullable(topic).ifPresent(found::add);
            } else {
                found.add(partition);
            }
        }
        return found;
    }

    private void readNames() throws IOException {
        Map<String, Extent> names = new LinkedHashMap<>();
        for (String id : contents.topicIds()) {
            if (!paths.containsKey(id)) {
                contents.folder(id).files().getOrDefault(Folder.NAME, RemoteFile.NONE).extents().stream()
                        .findFirst()
                        .ifPresent(extent -> names.put(id, extent));
            }
        }
        blocks.readAhead(names.values().stream().map(Extent::block).toList());
        for (Map.Entry<String, Extent> name : names.entrySet()) {
            try {
                paths.put(name.getKey(), readName(name.getKey()));
            } catch (NoKeyException e) {
                if (!forWriter) {
                    throw e;
                }
                paths.put(name.getKey(), "");
            }
        }
    }

    private String readName(String id) throws IOException {
        List<Extent> extents =
                requireNonNull(contents.folder(id).files().get(Folder.NAME)).extents();
        StringBuilder path = new StringBuilder();
        for (Extent extent : small(extents)) {
            path.append(UTF_8.decode(blocks.read(Folder.keyOf(id, Folder.NAME), extent, digests)));
        }
        if (!TOPIC.matcher(path).matches() || !digests.folder(path.toString()).equals(id)) {
            throw new RemoteException("Damage in %s: it names the folder %s, which no archive has."
                    .formatted(blocks.urlOf(extents.get(0)), Printable.quote(path.toString())));
        }
        return path.toString();
    }

    /** The id is the key of all other checks, so here the manifest's digest of it is the check. */
    private static Digests digestsOf(Contents contents, BlockCache blocks, String url) throws IOException {
        List<Extent> extents = small(contents.folder(contents.rootId().orElse(""))
                .files()
                .getOrDefault("archive.json", RemoteFile.NONE)
                .extents());
        StringBuilder json = new StringBuilder();
        for (Extent extent : extents) {
            json.append(UTF_8.decode(blocks.readUnchecked(extent)));
        }
        Matcher id = ID.matcher(json);
        Digests digests = id.find() ? new Digests(UUID.fromString(id.group(1))) : null;
        if (digests == null || !digests.archive().equals(contents.version().archive())) {
            throw Lines.damage(
                    extents.isEmpty() ? url : blocks.urlOf(extents.get(0)), "it does not have the archive's id");
        }
        return digests;
    }

    /** In format 1, even a small file can be in two packs. */
    private static List<Extent> small(List<Extent> extents) {
        return extents.stream()
                .takeWhile(extent -> !extent.isNode() && extent.to() <= 1024)
                .toList();
    }
}
