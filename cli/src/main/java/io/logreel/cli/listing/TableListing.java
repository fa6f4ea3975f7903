package io.logreel.cli.listing;

import io.logreel.cli.terminal.Columns;
import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.Words;
import io.logreel.connect.config.Parse;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentInfo;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** A row for each partition, segment or changeset, then the totals and the gaps. */
public final class TableListing implements Listing {
    private final Terminal terminal;
    private final Detail detail;
    private final Columns table;
    private final Set<String> topics = new HashSet<>();
    private final List<String> gapLines = new ArrayList<>();
    private long partitions;
    private long records;
    private long storedBytes;

    public TableListing(Terminal terminal, Detail detail) {
        this.terminal = terminal;
        this.detail = detail;
        this.table = switch (detail) {
            case PARTITIONS ->
                new Columns(
                        terminal,
                        "TOPIC",
                        ">GEN",
                        ">PART",
                        ">RECORDS",
                        "OFFSETS",
                        "OLDEST",
                        "NEWEST",
                        ">SIZE",
                        ">RATIO",
                        ">GAPS");
            case SEGMENTS ->
                new Columns(
                        terminal,
                        "PARTITION",
                        "SEGMENT",
                        "STATE",
                        ">RECORDS",
                        "OFFSETS",
                        "OLDEST",
                        "NEWEST",
                        ">SIZE",
                        ">RATIO",
                        ">CHANGESETS");
            case CHANGESETS ->
                new Columns(
                        terminal,
                        "PARTITION",
                        ">CHANGESET",
                        "SEGMENT",
                        ">POSITION",
                        ">ORDINAL",
                        ">RECORDS",
                        "OFFSETS",
                        "NEWEST",
                        ">SIZE",
                        "CODEC");
        };
    }

    @Override
    public void add(ArchivedPartition partition, PartitionSnapshot snapshot, List<Gap> gaps) throws IOException {
        RecordSummary held = snapshot.records();
        long bytes = Listing.storedBytes(snapshot);
        topics.add(partition.topic().name());
        partitions++;
        records += held.count();
        storedBytes += bytes;
        gaps.forEach(gap -> gapLines.add(gap.describeIn(partition.toString())));
        switch (detail) {
            case PARTITIONS ->
                table.add(
                        partition.topic().name(),
                        partition.topic().generation(),
                        partition.number(),
                        Words.number(held.count()),
                        offsets(held),
                        Words.time(held.minTimestamp()),
                        Words.time(held.maxTimestamp()),
                        Words.bytes(bytes),
                        ratio(held, bytes),
                        gaps.size());
            case SEGMENTS -> {
                for (SegmentInfo segment : snapshot.segments()) {
                    RecordSummary own = segment.records();
                    table.add(
                            partition,
                            segment.log().getFileName(),
                            segment.sealed() ? "sealed" : "active",
                            Words.number(own.count()),
                            offsets(own),
                            Words.time(own.minTimestamp()),
                            Words.time(own.maxTimestamp()),
                            Words.bytes(segment.storedBytes()),
                            ratio(own, segment.storedBytes()),
                            segment.changesets());
                }
            }
            case CHANGESETS ->
                Listing.forEachChangeset(
                        snapshot,
                        each -> table.add(
                                partition,
                                each.number(),
                                each.log().getFileName(),
                                each.position(),
                                each.firstOrdinal(),
                                each.recordCount(),
                                each.offsets().from() + "-" + (each.offsets().to() - 1),
                                Words.time(each.maxTimestamp()),
                                Words.bytes(each.storedBytes()),
                                Parse.nameOf(each.compression())));
        }
    }

    @Override
    public void finish() throws IOException {
        table.flush();
        terminal.say("%s in %s of %s, %s on disk."
                .formatted(
                        Words.count(records, "record"),
                        Words.count(partitions, "partition"),
                        Words.count(topics.size(), "topic"),
                        Words.bytes(storedBytes)));
        gapLines.forEach(terminal::say);
    }

    private static String offsets(RecordSummary records) {
        return records.count() == 0 ? "-" : records.firstOffset() + "-" + records.lastOffset();
    }

    private static String ratio(RecordSummary records, long storedBytes) {
        return records.count() == 0 ? "-" : String.format(Locale.ROOT, "%.1fx", (double) records.bytes() / storedBytes);
    }
}
