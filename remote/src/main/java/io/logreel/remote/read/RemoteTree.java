package io.logreel.remote.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Pack;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.model.FileTree;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A version's files under their paths. A pack is fetched when a byte of it is read. */
final class RemoteTree implements FileTree {
    private static final String GENERATION = "(?!\\.\\.?(/|$))[a-zA-Z0-9._-]{1,249}(~[0-9]{1,5})?";
    private static final Pattern FOLDER = Pattern.compile("|schemas|access|checkpoints(/exactly-once)?|groups/"
            + GENERATION + "|topics/" + GENERATION + "(/partition-[0-9]{1,6})?");
    private static final int MAX_PATH_BYTES = 300;
    private static final int PACKS_AHEAD = 2;

    /** A reader that stops sooner has only looked something up. */
    private static final int READS_BEFORE_READING_AHEAD = 3;

    private final Contents contents;
    private final PackCache packs;
    private final Map<String, String> folders = new HashMap<>();
    private final Map<String, Set<String>> subfolders = new HashMap<>();

    RemoteTree(String url, Contents contents, PackCache packs) throws IOException {
        this.contents = contents;
        this.packs = packs;
        contents.packs().values().stream()
                .filter(pack -> pack.kind() == Pack.Kind.METADATA)
                .forEach(pack -> packs.readAhead(pack.name()));
        for (Map.Entry<String, RemoteFile> file : contents.files().entrySet()) {
            if (Contents.nameOf(file.getKey()).equals(Contents.NAME)) {
                byte[] bytes = new byte[Math.min(file.getValue().length(), MAX_PATH_BYTES)];
                read(file.getValue(), 0, bytes, 0, bytes.length);
                String path = new String(bytes, UTF_8);
                if (!FOLDER.matcher(path).matches() || folders.put(path, Contents.folderOf(file.getKey())) != null) {
                    throw new RemoteException("Damage in %s: it names the folder %s, which no archive has."
                            .formatted(url, Printable.quote(path)));
                }
                for (String child = path; !child.isEmpty(); child = parentOf(child)) {
                    subfolders
                            .computeIfAbsent(parentOf(child), any -> new TreeSet<>())
                            .add(lastOf(child));
                }
            }
        }
    }

    @Override
    public Optional<List<String>> list(String folder) {
        String id = folders.get(folder);
        if (id == null && !subfolders.containsKey(folder)) {
            return Optional.empty();
        }
        Stream<String> files = id == null
                ? Stream.of()
                : contents.filesIn(id).keySet().stream()
                        .map(Contents::nameOf)
                        .filter(name -> !name.equals(Contents.NAME));
        return Optional.of(Stream.concat(files, subfolders.getOrDefault(folder, Set.of()).stream())
                .toList());
    }

    @Override
    public OptionalLong size(String file) {
        return keyOf(file).map(contents.files()::get).stream()
                .mapToLong(RemoteFile::length)
                .findFirst();
    }

    @Override
    public FileTree.Reader open(String path) {
        String key = keyOf(path).orElseThrow();
        RemoteFile file = requireNonNull(contents.files().get(key));
        AtomicInteger reads = new AtomicInteger();
        AtomicInteger readAheadFrom = new AtomicInteger(-1);
        return (position, into, start, length) -> {
            int extent = file.extentAt(position);
            if (reads.incrementAndGet() > READS_BEFORE_READING_AHEAD && readAheadFrom.getAndSet(extent) != extent) {
                Stream.concat(file.extents().stream().skip(extent), nextLog(key))
                        .map(Extent::pack)
                        .distinct()
                        .limit(1 + PACKS_AHEAD)
                        .forEach(packs::readAhead);
            }
            read(file, position, into, start, length);
        };
    }

    /** The next segment's, if this is a log. */
    private Stream<Extent> nextLog(String key) {
        return !key.endsWith(".log")
                ? Stream.of()
                : contents.filesIn(Contents.folderOf(key)).tailMap(key, false).entrySet().stream()
                        .filter(later -> later.getKey().endsWith(".log"))
                        .findFirst()
                        .stream()
                        .flatMap(next -> next.getValue().extents().stream());
    }

    private void read(RemoteFile file, long position, byte[] into, int start, int length) throws IOException {
        int done = 0;
        while (done < length) {
            Extent extent = file.extents().get(file.extentAt(position + done));
            int skipped = (int) (position + done - extent.from());
            int count = Math.min(length - done, extent.length() - skipped);
            packs.read(extent, skipped, into, start + done, count);
            done += count;
        }
    }

    private Optional<String> keyOf(String file) {
        return Optional.ofNullable(folders.get(parentOf(file))).map(folder -> Contents.keyOf(folder, lastOf(file)));
    }

    private static String parentOf(String path) {
        return path.substring(0, Math.max(0, path.lastIndexOf('/')));
    }

    private static String lastOf(String path) {
        return path.substring(path.lastIndexOf('/') + 1);
    }
}
