package io.logreel.storage.internal.partition;

import io.logreel.storage.internal.metadata.JsonFile;
import io.logreel.storage.internal.segment.PartitionFolder;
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

/**
 * A partition's {@code partition.json}.
 *
 * @param start the base offset of the first segment, once there is one. Without it, a lost first segment could not be
 *     told from a purged one.
 * @param gaps in order of offset
 */
public record PartitionState(OptionalLong start, List<Gap> gaps) {
    public static final PartitionState NEW = new PartitionState(OptionalLong.empty(), List.of());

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
            if (!json.has("startOffset")) {
                return new PartitionState(OptionalLong.empty(), gaps);
            }
            return new PartitionState(
                    OptionalLong.of(Objects.checkIndex(json.number("startOffset"), Long.MAX_VALUE)), gaps);
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            throw json.damage("it holds an impossible value");
        }
    }

    /** A gap without an end stands for a lost tail, which archiving takes up again. It counts until that has happened. */
    public static List<Gap> gapsOf(PartitionFolder folder) throws IOException {
        List<Gap> gaps = new ArrayList<>(read(folder).gaps());
        OffsetRange last = gaps.isEmpty() ? null : gaps.get(gaps.size() - 1).offsets();
        if (last != null && last.to() == Long.MAX_VALUE) {
            OffsetRange archived = Chain.load(folder).offsets();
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
        Map<String, Object> listed = new LinkedHashMap<>();
        gaps.forEach(gap -> listed.put(
                Long.toString(gap.offsets().from()),
                new TreeMap<>(
                        Map.of("to", gap.offsets().to(), "cause", gap.cause().name()))));
        Map<String, Object> fields = new LinkedHashMap<>();
        start.ifPresent(offset -> fields.put("startOffset", offset));
        fields.put("gaps", listed);
        JsonFile.write(folder.disk(), file(folder), fields);
    }

    public PartitionState startingAt(long offset) {
        // A lost partition that begins anew further on has lost what lies before for good.
        List<Gap> kept =
                start.isEmpty() ? gapsWithin(new OffsetRange(0, offset)) : gapsWithin(OffsetRange.startingAt(offset));
        return new PartitionState(OptionalLong.of(offset), kept);
    }

    PartitionState endingAt(long offset) {
        return new PartitionState(start, gapsWithin(new OffsetRange(0, offset)));
    }

    /** Gaps that overlap become one, as do neighbours of one cause. One without an end gives way to a later one. */
    public PartitionState with(Gap gap) {
        List<Gap> all = new ArrayList<>();
        OffsetRange joined = gap.offsets();
        for (Gap other : gaps) {
            if (other.offsets().to() == Long.MAX_VALUE && other.offsets().from() <= joined.from()) {
                continue;
            }
            OffsetRange range = other.offsets();
            if (range.overlaps(joined)
                    || (other.cause() == gap.cause() && (range.to() == joined.from() || range.from() == joined.to()))) {
                joined = new OffsetRange(Math.min(range.from(), joined.from()), Math.max(range.to(), joined.to()));
            } else {
                all.add(other);
            }
        }
        all.add(new Gap(joined, gap.cause()));
        all.sort(Comparator.comparingLong(each -> each.offsets().from()));
        return new PartitionState(start, all);
    }

    private List<Gap> gapsWithin(OffsetRange range) {
        return gaps.stream()
                .filter(gap -> gap.offsets().overlaps(range))
                .map(gap -> new Gap(gap.offsets().intersect(range), gap.cause()))
                .toList();
    }
}
