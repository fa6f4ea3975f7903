package io.logreel.remote.read;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.Packs;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.Workers;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Collectors;

/** The packs that some of a version's files are in, and whether the store has them. It fetches only nodes, and needs no key. */
public final class NeededPacks {
    private static final int PAGE = 1000;

    /**
     * @param problems by the key of each pack that is not there as it was sent, a clause
     * @param cold how many are in cold storage
     */
    public record Found(NavigableMap<String, String> problems, long cold) {}

    private final History history;

    /** By key, how many of its bytes are needed at the least. */
    private final NavigableMap<String, Integer> sizes = new TreeMap<>();

    private final Map<String, String> damaged = new ConcurrentHashMap<>();

    public NeededPacks(History history) {
        this.history = history;
    }

    public NeededPacks addAll(Contents contents) throws IOException {
        Workers.map(contents.ids(), id -> add(contents.folder(id), OffsetRange.ALL));
        return this;
    }

    /** See {@link History#walk}. Any thread may call this. */
    public NeededPacks add(Folder folder, OffsetRange offsets) throws IOException {
        history.walk(folder, offsets, new History.Visitor() {
            @Override
            public boolean visit(String name, Extent extent) {
                synchronized (sizes) {
                    sizes.merge(extent.pack(), extent.block().end(), Math::max);
                }
                return !damaged.containsKey(extent.pack());
            }

            @Override
            public void onDamage(Extent node, DamagedObjectException cause) {
                damaged.put(node.pack(), "its block at byte " + node.block().start() + " is damaged");
            }
        });
        return this;
    }

    public NavigableSet<String> keys() {
        return sizes.navigableKeySet();
    }

    /** Each page of a listing begins at the next pack that is needed. */
    public Found lookUp(ObjectStore store) throws IOException {
        NavigableMap<String, String> problems = new ConcurrentSkipListMap<>(damaged);
        List<String> folders =
                Packs.FOLDERS.stream().filter(folder -> !in(folder).isEmpty()).toList();
        long cold = Workers.map(folders, folder -> lookUp(store, folder, problems)).stream()
                .mapToLong(Long::longValue)
                .sum();
        return new Found(problems, cold);
    }

    private long lookUp(ObjectStore store, String folder, Map<String, String> problems) throws RemoteException {
        long cold = 0;
        for (NavigableMap<String, Integer> left = in(folder); !left.isEmpty(); ) {
            String first = left.firstKey();
            List<ObjectStore.Listed> page = store.list(folder, first.substring(0, first.length() - 1), PAGE);
            String last = page.size() < PAGE
                    ? left.lastKey()
                    : Collections.max(List.of(first, page.get(PAGE - 1).key()));
            Map<String, ObjectStore.Listed> listed =
                    page.stream().collect(Collectors.toMap(ObjectStore.Listed::key, object -> object));
            for (Map.Entry<String, Integer> pack : left.headMap(last, true).entrySet()) {
                ObjectStore.Listed found = listed.get(pack.getKey());
                if (found == null || found.size() < pack.getValue()) {
                    problems.put(
                            pack.getKey(),
                            found == null
                                    ? "it is missing"
                                    : "it has " + found.size() + " bytes instead of at least " + pack.getValue());
                }
                cold += found != null && found.cold() ? 1 : 0;
            }
            left = left.tailMap(last, false);
        }
        return cold;
    }

    private NavigableMap<String, Integer> in(String folder) {
        return sizes.subMap(folder, true, folder + "~", false);
    }
}
