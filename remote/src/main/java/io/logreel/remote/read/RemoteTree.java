package io.logreel.remote.read;

import static java.util.Objects.requireNonNull;

import io.logreel.remote.format.Block;
import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.store.ColdObjectException;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.Workers;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.FileTree;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.SegmentSummary;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A version's files under their paths. A block is fetched when a byte of it is read, or shortly before. */
final class RemoteTree implements FileTree {
    private static final List<String> HISTORIES = List.of("access", "checkpoints", "schemas");
    private static final String GROUPS = "groups";
    private static final String EXACTLY_ONCE = "exactly-once";
    private static final Pattern HISTORY_FILE = Pattern.compile("[0-9]+\\.json");

    /** A reader that stops sooner has only looked something up. */
    private static final int READS_BEFORE_READING_AHEAD = 3;

    private final History history;
    private final ReadAhead ahead;
    private final ColdPacks cold;
    private volatile Catalog catalog;

    RemoteTree(Catalog catalog, History history, ColdPacks cold) {
        this.catalog = catalog;
        this.history = history;
        this.ahead = new ReadAhead(history);
        this.cold = cold;
    }

    Catalog catalog() {
        return catalog;
    }

    void moveTo(Contents contents) {
        catalog = catalog.at(contents);
    }

    @Override
    public boolean isFolder(String path) {
        return unchecked(() -> path.equals(Catalog.TOPICS)
                || !catalog.folder(path).isEmpty()
                || !subfolders(path).isEmpty());
    }

    @Override
    public Optional<List<String>> list(String path) {
        return !isFolder(path)
                ? Optional.empty()
                : unchecked(() -> {
                    List<String> names = new ArrayList<>(
                            history.unfold(catalog.folder(path), 0).files().keySet());
                    names.remove(Folder.NAME);
                    names.addAll(subfolders(path));
                    return Optional.of(names);
                });
    }

    @Override
    public List<SegmentSummary> summaries(String partition) {
        boolean metadataKeyOnly = catalog.isForWriter()
                && !catalog.contents().version().recipients().metadataKeys().isEmpty();
        return unchecked(() -> history.summaries(catalog.folder(partition), metadataKeyOnly));
    }

    @Override
    public OptionalLong lastSegment(String partition) {
        Long base = unchecked(() -> catalog.folder(partition)).bases().pollLast();
        return base == null ? OptionalLong.empty() : OptionalLong.of(base);
    }

    @Override
    public OptionalLong size(String file) {
        return unchecked(() -> find(file)).stream()
                .mapToLong(RemoteFile::length)
                .findFirst();
    }

    @Override
    public FileTree.Reader open(String file) {
        return unchecked(
                () -> new OpenFile(parentOf(file), lastOf(file), find(file).orElseThrow()));
    }

    private Optional<RemoteFile> find(String file) throws IOException {
        Folder folder = catalog.folder(parentOf(file));
        String name = lastOf(file);
        long base = Folder.baseOf(name);
        return Optional.ofNullable(
                (base >= 0 && base < folder.foldedEnd() ? history.segments(folder, base, 1) : folder.files())
                        .get(name));
    }

    private List<String> subfolders(String path) throws IOException {
        List<String> names = new ArrayList<>();
        switch (path) {
            case "" ->
                Stream.concat(HISTORIES.stream(), Stream.of(Catalog.TOPICS, GROUPS))
                        .filter(this::isFolder)
                        .forEach(names::add);
            case "checkpoints" ->
                Stream.of(EXACTLY_ONCE)
                        .filter(name -> isFolder(path + "/" + name))
                        .forEach(names::add);
            case Catalog.TOPICS, GROUPS ->
                catalog.topics().stream()
                        .map(RemoteTree::lastOf)
                        .filter(name -> path.equals(Catalog.TOPICS) || isFolder(path + "/" + name))
                        .forEach(names::add);
            default -> {
                if (parentOf(path).equals(Catalog.TOPICS)) {
                    catalog.following(path, Limits.MAX_PARTITIONS, false)
                            .forEach(partition -> names.add(lastOf(partition)));
                }
            }
        }
        return names;
    }

    private static <T> T unchecked(Workers.Job<T> job) {
        try {
            return job.run();
        } catch (IOException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
    }

    private static String parentOf(String path) {
        return path.substring(0, Math.max(0, path.lastIndexOf('/')));
    }

    private static String lastOf(String path) {
        return path.substring(path.lastIndexOf('/') + 1);
    }

    private final class OpenFile implements FileTree.Reader {
        private final String folder;
        private final String name;
        private final RemoteFile file;
        private @Nullable List<Extent> extents;
        private BlockCache.@Nullable Bytes bytes;
        private int current = -1;
        private int readAheadAt = -1;
        private int reads;
        private long passed;

        OpenFile(String folder, String name, RemoteFile file) {
            this.folder = folder;
            this.name = name;
            this.file = file;
        }

        @Override
        public void read(long position, byte[] into, int start, int length) throws IOException {
            reads++;
            try {
                for (int done = 0; done < length; ) {
                    Extent extent = moveTo(position + done);
                    int skipped = (int) (position + done - extent.from());
                    int count = Math.min(length - done, extent.length() - skipped);
                    requireNonNull(bytes).read(skipped, into, start + done, count);
                    done += count;
                    passed += count;
                }
            } catch (ColdObjectException e) {
                throw cold.describe(catalog.contents(), e);
            } catch (NoKeyException e) {
                if (catalog.isForWriter() && !folder.startsWith(Catalog.TOPICS)) {
                    throw new DamageException(
                            Path.of(folder, name), "it is encrypted to other keys than the writer's", OffsetRange.ALL);
                }
                throw e;
            } catch (DamagedObjectException e) {
                // As in a folder, a writer passes over such a file, or it could never add the next.
                if (catalog.isForWriter() && HISTORY_FILE.matcher(name).matches()) {
                    throw new DamageException(Path.of(folder, name), "its pack is lost or damaged", OffsetRange.ALL);
                }
                throw e;
            }
        }

        private Extent moveTo(long position) throws IOException {
            List<Extent> all = extents != null ? extents : history.extents(file);
            extents = all;
            int index = Extent.indexOf(all, position);
            List<Extent> rest = all.subList(index, all.size());
            if (current < 0 && !history.blocks().has(rest.get(0).block())) {
                ahead.onMiss(catalog, folder, name, rest);
            }
            boolean goesOn = reads > READS_BEFORE_READING_AHEAD
                    || (current >= 0 && index > current)
                    || file.length() <= Block.MAX_BYTES / 4;
            if (name.endsWith(Folder.LOG) && goesOn && readAheadAt != index) {
                readAheadAt = index;
                ahead.onLog(catalog, folder, name, rest, passed);
            }
            if (index != current) {
                bytes = history.blocks()
                        .open(Folder.keyOf(catalog.digests().folder(folder), name), rest.get(0), catalog.digests());
                current = index;
            }
            return rest.get(0);
        }
    }
}
