package io.logreel.remote.change;

import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.StoredObject;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.write.FileKind;
import io.logreel.remote.write.Upload;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** After an erase, moves what is still needed out of each pack of records that has other bytes too. Those may be an erased record's. */
final class PackCleaning {
    private static final class Use {
        private long stored;
        private long plain;
        private long needed;
        private boolean hasSegments;
    }

    private final Upload upload;
    private final Set<String> unclean = new HashSet<>();

    /** By folder that has bytes in those, the offset from which it must be unfolded. */
    private final Map<String, Long> affected = new TreeMap<>();

    /**
     * Looks through the next version as it is now.
     *
     * @param lastNumber packs that are named for a later version are known to have no erased record
     */
    PackCleaning(Upload upload, ObjectStore store, long lastNumber) throws IOException {
        this.upload = upload;
        upload.flush();
        Map<String, Use> uses = new HashMap<>();
        Set<String> ids = upload.ids();
        for (String id : ids) {
            upload.history().walk(upload.next(id), OffsetRange.ALL, (name, extent) -> {
                if ((extent.pack().startsWith(Packs.RECORDS) || extent.block().isOfFirstFormat())
                        && !upload.hasSent(extent.pack())
                        && StoredObject.versionOf(extent.pack()) <= lastNumber) {
                    note(uses.computeIfAbsent(extent.pack(), any -> new Use()), name, extent);
                }
                return true;
            });
        }
        uses.values().removeIf(use -> !use.hasSegments);
        unclean.addAll(uses.keySet());
        for (String folder : List.of(Packs.RECORDS, Packs.FIRST_FORMAT)) {
            store.forEachPage(
                    folder,
                    page -> page.stream()
                            .filter(pack -> isAllNeeded(uses.get(pack.key()), pack.size()))
                            .map(ObjectStore.Listed::key)
                            .forEach(unclean::remove));
        }
        for (String id : unclean.isEmpty() ? Set.<String>of() : ids) {
            upload.history().walk(upload.next(id), OffsetRange.ALL, (name, extent) -> {
                if (unclean.contains(extent.pack())) {
                    affected.merge(id, Math.max(0, Folder.baseOf(name)), Math::min);
                }
                return true;
            });
        }
    }

    /** In the folders that pass the test. */
    void run(Predicate<String> folders) throws IOException {
        upload.flush();
        for (Map.Entry<String, Long> folder : affected.entrySet()) {
            String id = folder.getKey();
            if (folders.test(id)) {
                upload.put(
                        id,
                        upload.mover()
                                .move(
                                        id,
                                        upload.history().unfold(upload.next(id), folder.getValue()),
                                        unclean,
                                        upload.mover().remote(id)));
            }
        }
    }

    /** A block counts with its first bytes. If those are not needed, its pack is unclean anyway. */
    private static void note(Use use, String name, Extent extent) {
        use.stored += extent.position() == 0 ? extent.block().size() : 0;
        use.plain += extent.position() == 0 ? extent.block().plainSize() : 0;
        use.needed += extent.length();
        use.hasSegments |= FileKind.of(name).isAppendedTo();
    }

    private static boolean isAllNeeded(@Nullable Use use, long size) {
        return use != null && use.stored == size && use.needed == use.plain;
    }
}
