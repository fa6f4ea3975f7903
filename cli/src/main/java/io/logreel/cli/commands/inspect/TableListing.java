package io.logreel.cli.commands.inspect;

import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.TextTable;
import io.logreel.core.Parse;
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
final class TableListing implements Listing {
    private final Terminal terminal;
    private final Detail detail;
    private final TextTable table;
    private final Set<String> topics = new HashSet<>();
    private final List<String> gapLines = new ArrayList<>();
    private long partitions;
    private long records;
    private long storedBytes;

    TableListing(Terminal terminal, Detail detail) {
        this.terminal = terminal;
        this.detail = detail;
        this.table = switch (detail) {
            case PARTITIONS ->
                new TextTable(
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
                new TextTable(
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
                new TextTable(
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
        long bytes = snapshot.summary().storedBytes();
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
                        HumanFormat.number(held.count()),
                        offsets(held),
                        HumanFormat.time(held.minTimestamp()),
                        HumanFormat.time(held.maxTimestamp()),
                        HumanFormat.bytes(bytes),
                        ratio(held, bytes),
                        gaps.size());
            case SEGMENTS -> {
                for (SegmentInfo segment : snapshot.segments()) {
                    RecordSummary own = segment.records();
                    table.add(
                            partition,
                            segment.log().getFileName(),
                            segment.sealed() ? "sealed" : "active",
                            HumanFormat.number(own.count()),
                            offsets(own),
                            HumanFormat.time(own.minTimestamp()),
                            HumanFormat.time(own.maxTimestamp()),
                            HumanFormat.bytes(segment.storedBytes()),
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
                                HumanFormat.time(each.maxTimestamp()),
                                HumanFormat.bytes(each.storedBytes()),
                                Parse.nameOf(each.compression())));
        }
    }

    @Override
    public void finish() throws IOException {
        table.flush();
        terminal.say("%s in %s of %s, %s on disk."
                .formatted(
                        HumanFormat.count(records, "record"),
                        HumanFormat.count(partitions, "partition"),
                        HumanFormat.count(topics.size(), "topic"),
                        HumanFormat.bytes(storedBytes)));
        gapLines.forEach(terminal::say);
    }

    private static String offsets(RecordSummary records) {
        return records.count() == 0 ? "-" : records.firstOffset() + "-" + records.lastOffset();
    }

    private static String ratio(RecordSummary records, long storedBytes) {
        return records.count() == 0 ? "-" : String.format(Locale.ROOT, "%.1fx", (double) records.bytes() / storedBytes);
    }
}
