package io.logreel.remote.write;

import io.logreel.remote.format.Extent;
import io.logreel.remote.format.FolderDiff;
import io.logreel.remote.format.FolderParser;
import io.logreel.remote.format.Lines;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.StoredObject;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Lists of the records that a push has sent so far, each a line {@code FILE FROM EXTENT}. If it is killed, the next push is for
 * the same version, finds them, and sends only the rest. For one thread.
 */
final class Drafts {

    private static final int MAX_BYTES = 16 << 20;

    record Range(String file, Extent extent) {}

    private final ObjectStore store;
    private final long version;
    private final Map<String, NavigableMap<Integer, Extent>> extents = new HashMap<>();
    private final StringBuilder unlisted = new StringBuilder();
    private long unlistedBytes;
    private long listedBytes;
    private boolean kept;

    Drafts(ObjectStore store, long version) {
        this.store = store;
        this.version = version;
    }

    /** Takes in those of earlier pushes, as far as their packs are still there and have the right recipients. Until then it keeps none. */
    void load(Recipients recipients) throws RemoteException {
        kept = true;
        List<ObjectStore.Listed> drafts = store.list(StoredObject.prefix(Packs.DRAFTS, version));
        Map<String, Long> sizes = drafts.isEmpty()
                ? Map.of()
                : store.list(StoredObject.prefix(Packs.RECORDS, version)).stream()
                        .collect(Collectors.toMap(ObjectStore.Listed::key, ObjectStore.Listed::size));
        for (ObjectStore.Listed draft : drafts) {
            read(draft.key()).stream()
                    .filter(range -> Packs.isFor(range.extent().pack(), recipients)
                            && sizes.getOrDefault(range.extent().pack(), 0L)
                                    >= range.extent().block().end())
                    .forEach(range -> extents.computeIfAbsent(range.file(), any -> new TreeMap<>())
                            .put(range.extent().from(), range.extent()));
        }
    }

    /** The first range of the file that begins at or after the position. The file may have had other bytes then. */
    Optional<Extent> next(String file, int position) {
        return Optional.ofNullable(extents.get(file))
                .map(known -> known.ceilingEntry(position))
                .map(Map.Entry::getValue);
    }

    /** Drafts get rarer as a push grows, so that few requests save four fifths of its work. */
    void add(List<Range> ofPack) throws IOException {
        if (!kept || ofPack.isEmpty()) {
            return;
        }
        for (Range range : ofPack) {
            unlisted.append(range.file() + " " + range.extent().from() + " "
                    + FolderDiff.textOf(List.of(range.extent())) + "\n");
            unlistedBytes += range.extent().length();
        }
        if (unlistedBytes >= listedBytes / 4 || unlisted.length() > MAX_BYTES / 2) {
            StoredObject.create(
                    store,
                    StoredObject.newKey(Packs.DRAFTS, version),
                    ByteBuffer.wrap(Lines.gzip(unlisted.append("end\n"))));
            listedBytes += unlistedBytes;
            unlistedBytes = 0;
            unlisted.setLength(0);
        }
    }

    private List<Range> read(String key) {
        try {
            Lines lines = new Lines(store.urlOf(key), store.get(key, MAX_BYTES).orElse(new byte[0]));
            return lines.checked(() -> {
                List<Range> ranges = new ArrayList<>();
                for (String[] words = lines.next(); !words[0].equals("end"); words = lines.next()) {
                    ranges.add(new Range(
                            words[0],
                            FolderParser.extents(
                                            words[2],
                                            Objects.checkIndex(Integer.parseInt(words[1]), Integer.MAX_VALUE),
                                            key)
                                    .get(0)));
                }
                lines.finish();
                return ranges;
            });
        } catch (RemoteException onlySavesWork) {
            return List.of();
        }
    }
}
