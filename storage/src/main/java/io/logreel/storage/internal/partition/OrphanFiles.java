package io.logreel.storage.internal.partition;

import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Finishes or undoes work that was interrupted. What the chain does not lead to has never counted, or no longer does. */
public final class OrphanFiles {
    private OrphanFiles() {}

    /** Before the active segment. The caller holds the maintenance lock. Nothing near a break is touched. */
    public static void clearSealed(SegmentChain chain) throws IOException {
        if (!chain.links().isEmpty()) {
            clear(chain, 0);
        }
    }

    /** Likewise, within a stretch of the chain. */
    public static void clearWithin(SegmentChain stretch) throws IOException {
        clear(stretch, stretch.offsets().from());
    }

    private static void clear(SegmentChain chain, long from) throws IOException {
        PartitionFolder folder = chain.folder();
        List<Segment> staged = new ArrayList<>();
        List<String> unwanted = new ArrayList<>();
        for (Map.Entry<Long, List<String>> files :
                folder.listSegments().subMap(from, chain.offsets().to()).entrySet()) {
            long base = files.getKey();
            if (base < chain.offsets().from()) {
                unwanted.addAll(files.getValue());
            } else if (chain.links().get(chain.indexOf(base)) instanceof SegmentLink.Intact link
                    && !link.segment().header().state().isLast()) {
                List<String> odd = base == link.offsets().from()
                        ? files.getValue().stream()
                                .filter(name -> name.indexOf('.') != name.lastIndexOf('.'))
                                .toList()
                        : files.getValue();
                unwanted.addAll(odd);
                if (base == link.offsets().from() && !odd.isEmpty()) {
                    staged.add(link.segment());
                }
            }
        }
        if (!unwanted.isEmpty()) {
            // A killed process may have published a header and not synced it. The old files are needed until it is.
            folder.disk().syncDirectory(folder.path());
            for (Segment segment : staged) {
                promote(segment);
            }
            delete(folder, unwanted);
            // Or erased records could come back with their files.
            folder.disk().syncDirectory(folder.path());
        }
    }

    /** After the segment with this base offset. The caller holds the writer's lock. */
    static void clearAfter(PartitionFolder folder, long lastBase) throws IOException {
        for (List<String> names : folder.listSegments().tailMap(lastBase, false).values()) {
            delete(folder, names);
        }
    }

    /** Gives this revision's staged files their plain names. */
    private static void promote(Segment segment) throws IOException {
        for (SegmentFile kind : SegmentFile.values()) {
            if (segment.folder().disk().size(segment.stagedPath(kind)).isPresent()) {
                segment.folder().disk().rename(segment.stagedPath(kind), segment.path(kind));
            }
        }
    }

    /** The header sorts first, so a reader that misses a file finds that the segment is gone.  */
    private static void delete(PartitionFolder folder, List<String> names) throws IOException {
        for (String name : names.stream().sorted().toList()) {
            folder.disk().delete(folder.path().resolve(name));
        }
    }
}
