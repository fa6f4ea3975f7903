package io.logreel.cli.commands.inspect;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.model.ChangesetInfo;
import io.logreel.storage.model.Gap;
import java.io.IOException;
import java.util.List;

/** Takes an archive's partitions in order, and shows them. */
interface Listing {
    enum Detail {
        PARTITIONS,
        SEGMENTS,
        CHANGESETS
    }

    interface ChangesetVisitor {
        void visit(ChangesetInfo changeset) throws IOException;
    }

    void add(ArchivedPartition partition, PartitionSnapshot snapshot, List<Gap> gaps) throws IOException;

    void finish() throws IOException;

    /** A page at a time, as there can be millions. */
    static void forEachChangeset(PartitionSnapshot snapshot, ChangesetVisitor visitor) throws IOException {
        long count = snapshot.changesetCount();
        for (long from = 0; from < count; from += 10_000) {
            for (ChangesetInfo changeset : snapshot.changesets(from, Math.min(count, from + 10_000))) {
                visitor.visit(changeset);
            }
        }
    }
}
