package io.logreel.remote.format;

import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Lists of the packs that a push has sent so far. If it is killed, the next push is for the same version, finds them, and
 * sends only the rest. For one thread.
 */
public final class Drafts {
    public static final String FOLDER = "drafts/";

    private final ObjectStore store;
    private final long version;
    private final Map<String, NavigableMap<Integer, Extent>> extents = new HashMap<>();
    private final Map<String, Pack> packs = new HashMap<>();
    private Contents unlisted = Contents.empty();
    private long listedBytes;

    public Drafts(ObjectStore store, long version) {
        this.store = store;
        this.version = version;
    }

    /** Takes in those of earlier pushes, as far as their packs are still there and have the right recipients. */
    public void load(Recipients recipients) throws RemoteException {
        List<ObjectStore.Listed> drafts = store.list(StoredObject.prefix(FOLDER, version));
        Set<String> present = drafts.isEmpty()
                ? Set.of()
                : store.list(StoredObject.prefix(Pack.FOLDER, version)).stream()
                        .map(ObjectStore.Listed::key)
                        .collect(Collectors.toSet());
        for (ObjectStore.Listed listed : drafts) {
            Contents draft = read(listed.key());
            draft.packs().values().stream()
                    .filter(pack -> pack.recipients().equals(recipients.id())
                            && present.contains(pack.object().key()))
                    .forEach(pack -> packs.put(pack.name(), pack));
            draft.files()
                    .forEach((key, file) -> file.extents().stream()
                            .filter(extent -> packs.containsKey(extent.pack()))
                            .forEach(extent -> extents.computeIfAbsent(key, any -> new TreeMap<>())
                                    .put(extent.from(), extent)));
        }
    }

    /** The first range of the file that begins at or after the position. The file may have had other bytes then. */
    public Optional<Extent> next(String file, int position) {
        return Optional.ofNullable(extents.get(file))
                .map(known -> known.ceilingEntry(position))
                .map(Map.Entry::getValue);
    }

    public Map<String, Pack> packs() {
        return packs;
    }

    /** Drafts get rarer as a push grows, so that few requests save four fifths of its work. */
    public void add(Pack pack, Map<String, List<Extent>> ranges) throws IOException {
        unlisted.packs().put(pack.name(), pack);
        ranges.forEach((key, own) -> unlisted.files()
                .merge(
                        key,
                        new RemoteFile(0, own),
                        (first, second) -> new RemoteFile(
                                0,
                                Stream.concat(first.extents().stream(), own.stream())
                                        .toList())));
        long bytes = unlisted.packs().values().stream().mapToLong(Pack::size).sum();
        if (bytes >= listedBytes / 4) {
            StoredObject.write(store, StoredObject.newKey(FOLDER, version), ManifestWriter.contents(unlisted));
            listedBytes += bytes;
            unlisted = Contents.empty();
        }
    }

    private Contents read(String key) {
        try {
            byte[] stored = store.get(key, ManifestReader.MAX_BYTES).orElse(null);
            return stored == null ? Contents.empty() : new ManifestReader(store.urlOf(key), stored).whole();
        } catch (RemoteException onlySavesWork) {
            return Contents.empty();
        }
    }
}
