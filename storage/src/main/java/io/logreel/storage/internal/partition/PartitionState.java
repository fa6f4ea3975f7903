package io.logreel.storage.internal.partition;

import io.logreel.storage.internal.metadata.JsonFile;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * A partition's {@code partition.json}.
 *
 * @param start the base offset of the first segment, once there is one. Without it, a lost first segment could not be
 *     told from a purged one.
 * @param gaps in order of offset
 * @param firstOffset where archiving began, whatever has been purged since
 * @param unchangedFrom from this offset on, maintenance has removed no record. {@link #NOT_KNOWN} until a writer sets it.
 */
public record PartitionState(
        OptionalLong start,
        List<Gap> gaps,
        long firstOffset,
        long unchangedFrom,
        CompactionState compaction,
        RemovalHistory removals) {
    public static final long NOT_KNOWN = Long.MAX_VALUE;
    public static final PartitionState NEW = new PartitionState(OptionalLong.empty(), List.of());

    public PartitionState(OptionalLong start, List<Gap> gaps) {
        this(start, gaps, 0, NOT_KNOWN, CompactionState.UNKNOWN, RemovalHistory.NONE);
    }

    public static Path file(PartitionFolder folder) {
        return folder.path().resolve("partition.json");
    }

    public static PartitionState read(PartitionFolder folder) throws IOException {
        JsonFile json = JsonFile.read(folder.disk(), file(folder))
                .orElseThrow(() -> new DamageException(file(folder), "it is missing", OffsetRange.ALL));
        try {
            List<Gap> gaps = new ArrayList<>();
            JsonFile listed = json.object("gaps");
            for (String from : listed.names()) {
                JsonFile gap = listed.object(from);
                gaps.add(new Gap(
                        new OffsetRange(Long.parseLong(from), gap.number("to")), Gap.Cause.valueOf(gap.text("cause"))));
            }
            return new PartitionState(
                    json.has("startOffset")
                            ? OptionalLong.of(Objects.checkIndex(json.number("startOffset"), Long.MAX_VALUE))
                            : OptionalLong.empty(),
                    gaps,
                    json.has("firstOffset") ? json.number("firstOffset") : 0,
                    json.has("unchangedFrom") ? json.number("unchangedFrom") : NOT_KNOWN,
                    json.has("compaction") ? parseCompaction(json.object("compaction")) : CompactionState.UNKNOWN,
                    new RemovalHistory(
                            json.has("removals") ? json.number("removals") : 0,
                            json.has("readLateBefore") ? json.ranges("readLateBefore") : List.of(),
                            json.has("compacted") ? parseCompacted(json.object("compacted")) : CompactedHistory.NONE,
                            json.has("edits") ? Edits.parse(json.object("edits")) : Edits.NONE,
                            json.has("erasedBelow") ? json.number("erasedBelow") : 0,
                            json.has("latestPerKeyBelow") ? json.number("latestPerKeyBelow") : 0));
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            throw json.damage("it holds an impossible value");
        }
    }

    /** A gap without an end stands for a lost tail, which archiving takes up again. It counts until that has happened. */
    public static List<Gap> gapsOf(PartitionFolder folder) throws IOException {
        List<Gap> gaps = new ArrayList<>(read(folder).gaps());
        OffsetRange last = gaps.isEmpty() ? null : gaps.get(gaps.size() - 1).offsets();
        if (last != null && last.to() == Long.MAX_VALUE) {
            OffsetRange archived = SegmentChain.load(folder).offsets();
            if (archived.to() > last.from()) {
                gaps.remove(gaps.size() - 1);
            }
        }
        return gaps;
    }

    /** The writer and maintenance both change this file, so each change is made under a lock of its own. */
    public static void change(PartitionFolder folder, UnaryOperator<PartitionState> change) throws IOException {
        try (Closeable lock = folder.topic().archive().lock(folder.name() + "/partition.json")) {
            change.apply(read(folder)).write(folder);
        }
    }

    public void write(PartitionFolder folder) throws IOException {
        JsonFile.write(folder.disk(), file(folder), fields());
    }

    public CommittedFile committed(PartitionFolder folder) throws IOException {
        return JsonFile.committed(file(folder), fields());
    }

    /** For a copy that has kept segments which are purged here. Nothing is known any more of what was removed from those. */
    public PartitionState extendedBackTo(long offset, List<Gap> earlier) {
        long purged = start.orElse(0);
        return new PartitionState(
                OptionalLong.of(offset),
                Stream.concat(withGaps(earlier).gapsWithin(new OffsetRange(offset, purged)).stream(), gaps.stream())
                        .toList(),
                Math.min(offset, firstOffset),
                Math.max(unchangedFrom, purged),
                compaction,
                removals);
    }

    private Map<String, Object> fields() {
        Map<String, Object> listed = new LinkedHashMap<>();
        gaps.forEach(gap -> listed.put(
                Long.toString(gap.offsets().from()),
                new TreeMap<>(
                        Map.of("to", gap.offsets().to(), "cause", gap.cause().name()))));
        Map<String, Object> fields = new LinkedHashMap<>();
        start.ifPresent(offset -> fields.put("startOffset", offset));
        fields.put("gaps", listed);
        if (firstOffset > 0) {
            fields.put("firstOffset", firstOffset);
        }
        if (unchangedFrom != NOT_KNOWN) {
            fields.put("unchangedFrom", unchangedFrom);
        }
        if (!compaction.equals(CompactionState.UNKNOWN)) {
            fields.put(
                    "compaction",
                    new TreeMap<>(Map.of(
                            "caughtUpAt", compaction.caughtUpAt(),
                            "readLateFrom", compaction.readLate().from(),
                            "readLateTo", compaction.readLate().to(),
                            "missedTombstones", compaction.missedTombstones() ? 1 : 0)));
        }
        if (removals.count() > 0) {
            fields.put("removals", removals.count());
        }
        if (!removals.readLate().isEmpty()) {
            fields.put("readLateBefore", JsonFile.fieldsOf(removals.readLate()));
        }
        CompactedHistory compacted = removals.compacted();
        if (!compacted.equals(CompactedHistory.NONE)) {
            fields.put(
                    "compacted",
                    new TreeMap<>(Map.of(
                            "from", compacted.offsets().from(),
                            "to", compacted.offsets().to(),
                            "newestTimestamp", compacted.newestTimestamp())));
        }
        if (!removals.edits().equals(Edits.NONE)) {
            fields.put("edits", removals.edits().fields());
        }
        if (removals.latestPerKeyBelow() > 0) {
            fields.put("latestPerKeyBelow", removals.latestPerKeyBelow());
        }
        if (removals.erasedBelow() > 0) {
            fields.put("erasedBelow", removals.erasedBelow());
        }
        return fields;
    }

    public PartitionState startingAt(long offset) {
        if (start.isPresent()) {
            return new PartitionState(
                    OptionalLong.of(offset),
                    gapsWithin(OffsetRange.startingAt(offset)),
                    firstOffset,
                    unchangedFrom,
                    compaction,
                    removals);
        }
        // A lost partition that begins again further on has lost what lies before for good.
        List<Gap> ended = gaps.stream()
                .map(gap -> gap.offsets().to() == Long.MAX_VALUE
                        ? new Gap(new OffsetRange(gap.offsets().from(), offset), gap.cause())
                        : gap)
                .filter(gap -> !gap.offsets().isEmpty())
                .toList();
        return new PartitionState(OptionalLong.of(offset), ended, offset, offset, compaction, removals);
    }

    /** With an empty segment before the first, where the gaps say that records were lost. */
    public PartitionState startingEarlierAt(long offset) {
        return new PartitionState(
                OptionalLong.of(offset), gaps, Math.min(offset, firstOffset), unchangedFrom, compaction, removals);
    }

    /** With all of its gaps, for a copy that has only the segments from this offset on. */
    public PartitionState withOnlySegmentsFrom(long offset) {
        return new PartitionState(OptionalLong.of(offset), gaps, firstOffset, unchangedFrom, compaction, removals);
    }

    /** With what a writer has noted in a copy of it, up to this offset. What maintenance notes stays. */
    public PartitionState followedBy(PartitionState writers, long writersEnd) {
        // A generation that has ended gets no further, and only it can name what Kafka deleted before the next begins.
        long end = writers.compaction.missedTombstones() ? Long.MAX_VALUE : writersEnd;
        if (start.isEmpty()) {
            return writers.withGaps(
                    writers.gapsWithin(new OffsetRange(0, writers.start.isEmpty() ? Long.MAX_VALUE : end)));
        }
        PartitionState joined = new PartitionState(
                start,
                gaps,
                firstOffset,
                unchangedFrom,
                new CompactionState(
                        writers.compaction.caughtUpAt(),
                        writers.compaction.readLate(),
                        // A writer that was frozen does not know what a later one has found.
                        writers.compaction.missedTombstones() || compaction.missedTombstones()),
                removals.withReadLate(writers.removals.readLate()));
        for (Gap gap : writers.gapsWithin(new OffsetRange(start.getAsLong(), end))) {
            joined = gap.cause() == Gap.Cause.DELETED && !gaps.contains(gap) ? joined.with(gap) : joined;
        }
        return joined;
    }

    public PartitionState withUnchangedFrom(long offset) {
        return new PartitionState(start, gaps, firstOffset, offset, compaction, removals);
    }

    public PartitionState with(CompactionState changed) {
        OffsetRange late = compaction.readLate();
        boolean replaced = !late.isEmpty() && changed.readLate().from() > late.from();
        return new PartitionState(
                start, gaps, firstOffset, unchangedFrom, changed, replaced ? removals.plus(late) : removals);
    }

    /** Before retention removes records. */
    public PartitionState with(CompactedHistory compacted) {
        return new PartitionState(start, gaps, firstOffset, unchangedFrom, compaction, removals.with(compacted));
    }

    /** Before values below this offset give way to later ones, which earlier checkpoints do not have. */
    public PartitionState withLatestPerKeyBelow(long offset) {
        return with(removals.withLatestPerKeyBelow(offset));
    }

    /** Before maintenance removes records. */
    public PartitionState withOneMoreRemoval() {
        return new PartitionState(start, gaps, firstOffset, unchangedFrom, compaction, removals.plusOne());
    }

    PartitionState endingAt(long offset) {
        return withGaps(gapsWithin(new OffsetRange(0, offset))).with(removals.endingAt(offset));
    }

    /** Before segments are replaced, of which the first has this revision. */
    public PartitionState withRewrite(OffsetRange offsets, long revision) {
        return with(removals.with(removals.edits().plusRewrite(offsets, revision)));
    }

    /** Before the segment with this revision is cut. A lost tail is given up with the rest, wherever it ended. */
    public PartitionState withTruncation(OffsetRange offsets, long revision) {
        boolean lostTail = gaps.stream().anyMatch(gap -> gap.offsets().to() == Long.MAX_VALUE);
        return withKeysMissingAfterCut(offsets.from())
                .with(removals.with(removals.edits()
                        .plusTruncation(lostTail ? OffsetRange.startingAt(offsets.from()) : offsets, revision)));
    }

    /**
     * The archive is no longer caught up, and Kafka may have compacted what is cut off long ago. Values that retention
     * removed may also have given way to some of that.
     */
    private PartitionState withKeysMissingAfterCut(long offset) {
        OffsetRange compacted = removals.compacted().offsets();
        OffsetRange late = compaction.readLate();
        if (offset < compacted.to()) {
            late = late.isEmpty()
                    ? compacted
                    : new OffsetRange(Math.min(late.from(), compacted.from()), Math.max(late.to(), compacted.to()));
        }
        return with(new CompactionState(Math.min(compaction.caughtUpAt(), 0), late, compaction.missedTombstones()));
    }

    public boolean hasLostToDamage() {
        return gaps.stream().anyMatch(gap -> gap.cause() == Gap.Cause.DAMAGED);
    }

    /** The lost tail is known to have had these offsets, and may have had more. */
    public PartitionState withLostTailUpTo(OffsetRange lost) {
        return withGaps(Stream.concat(
                        with(new Gap(lost, Gap.Cause.DAMAGED)).gaps().stream(),
                        Stream.of(new Gap(OffsetRange.startingAt(lost.to()), Gap.Cause.DAMAGED)))
                .toList());
    }

    /** After these offsets were fetched from a copy, which may lack records that were erased in it. */
    public PartitionState filled(OffsetRange offsets, boolean erased) {
        return withGaps(gaps.stream()
                        .flatMap(gap -> gap.offsets().without(List.of(offsets)).stream()
                                .map(rest -> new Gap(rest, gap.cause())))
                        .toList())
                .with(erased ? removals.withErasedBelow(Math.max(removals.erasedBelow(), offsets.to())) : removals)
                .withRewrite(offsets, 0);
    }

    /** Gaps that overlap become one, as do neighbours of one cause. One without an end gives way to a later one. */
    public PartitionState with(Gap gap) {
        List<Gap> all = new ArrayList<>();
        OffsetRange joined = gap.offsets();
        for (Gap other : gaps) {
            OffsetRange range = other.offsets();
            // A lost tail is forgotten once archiving has gone past its start, so no other gap may become part of it.
            if (range.to() == Long.MAX_VALUE) {
                if (range.from() >= joined.to()) {
                    all.add(other);
                }
            } else if (joined.to() == Long.MAX_VALUE && range.from() < joined.from()) {
                all.add(new Gap(range.intersect(new OffsetRange(0, joined.from())), other.cause()));
            } else if (range.overlaps(joined)
                    || (other.cause() == gap.cause() && (range.to() == joined.from() || range.from() == joined.to()))) {
                joined = new OffsetRange(Math.min(range.from(), joined.from()), Math.max(range.to(), joined.to()));
            } else {
                all.add(other);
            }
        }
        all.add(new Gap(joined, gap.cause()));
        all.sort(Comparator.comparingLong(each -> each.offsets().from()));
        return withGaps(all);
    }

    private List<Gap> gapsWithin(OffsetRange range) {
        return gaps.stream()
                .filter(gap -> gap.offsets().overlaps(range))
                .map(gap -> new Gap(gap.offsets().intersect(range), gap.cause()))
                .toList();
    }

    private PartitionState with(RemovalHistory changed) {
        return new PartitionState(start, gaps, firstOffset, unchangedFrom, compaction, changed);
    }

    private PartitionState withGaps(List<Gap> changed) {
        return new PartitionState(start, changed, firstOffset, unchangedFrom, compaction, removals);
    }

    private static CompactedHistory parseCompacted(JsonFile json) throws DamageException {
        return new CompactedHistory(
                new OffsetRange(json.number("from"), json.number("to")), json.number("newestTimestamp"));
    }

    private static CompactionState parseCompaction(JsonFile json) throws DamageException {
        return new CompactionState(
                json.number("caughtUpAt"),
                new OffsetRange(json.number("readLateFrom"), json.number("readLateTo")),
                json.number("missedTombstones") != 0);
    }
}
