package io.logreel.storage.internal.partition;

import io.logreel.storage.internal.metadata.JsonFile;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;

/**
 * The last changes that maintenance has made to committed offsets. By these a push tells what was done on purpose from
 * what was lost. Each is noted before it takes effect.
 *
 * @param replaced the revision of a segment that the last one replaces. While that is there, it has not taken effect. It
 *     is 0 once a truncation is finished.
 */
public record Edits(List<Edit> rewrites, List<Edit> truncations, long replaced) {
    static final Edits NONE = new Edits(List.of(), List.of(), 0);

    private static final int MAX_KEPT = 16;
    private static final int RANDOM_BITS = 24;

    /** @param id rises. Its low bits are random, so that two copies of a folder do not give out the same one. */
    public record Edit(long id, OffsetRange offsets) {}

    public Edits plusRewrite(OffsetRange offsets, long revision) {
        return new Edits(plus(rewrites, offsets), withoutUnfinishedTruncation().truncations, revision);
    }

    public Edits plusTruncation(OffsetRange offsets, long revision) {
        return new Edits(rewrites, plus(withoutUnfinishedTruncation().truncations, offsets), revision);
    }

    /** One that was noted and never made must not let a copy give up those offsets. */
    public Edits withoutUnfinishedTruncation() {
        int last = truncations.size() - 1;
        return replaced != 0 && last >= 0 && truncations.get(last).id() == lastId()
                ? new Edits(rewrites, truncations.subList(0, last), 0)
                : this;
    }

    Edits finished() {
        return new Edits(rewrites, truncations, 0);
    }

    /** 0 if there is none. */
    public long lastId() {
        return Stream.concat(rewrites.stream(), truncations.stream())
                .mapToLong(Edit::id)
                .max()
                .orElse(0);
    }

    static Edits parse(JsonFile json) throws DamageException {
        return new Edits(
                parseList(json.object("rewrites")), parseList(json.object("truncations")), json.number("replaced"));
    }

    Map<String, Object> fields() {
        return new TreeMap<>(
                Map.of("rewrites", fieldsOf(rewrites), "truncations", fieldsOf(truncations), "replaced", replaced));
    }

    /** When there are too many, the oldest two become one. */
    private List<Edit> plus(List<Edit> earlier, OffsetRange offsets) {
        List<Edit> edits = new ArrayList<>(earlier);
        edits.add(new Edit(
                (((lastId() >>> RANDOM_BITS) + 1) << RANDOM_BITS)
                        + ThreadLocalRandom.current().nextInt(1 << RANDOM_BITS),
                offsets));
        if (edits.size() > MAX_KEPT) {
            OffsetRange first = edits.remove(0).offsets();
            OffsetRange second = edits.get(0).offsets();
            edits.set(
                    0,
                    new Edit(
                            edits.get(0).id(),
                            new OffsetRange(Math.min(first.from(), second.from()), Math.max(first.to(), second.to()))));
        }
        return edits;
    }

    private static List<Edit> parseList(JsonFile listed) throws DamageException {
        List<Edit> edits = new ArrayList<>();
        for (String id : listed.names()) {
            JsonFile edit = listed.object(id);
            edits.add(new Edit(Long.parseLong(id), new OffsetRange(edit.number("from"), edit.number("to"))));
        }
        return edits;
    }

    private static Map<Long, Object> fieldsOf(List<Edit> edits) {
        Map<Long, Object> listed = new LinkedHashMap<>();
        edits.forEach(edit -> listed.put(
                edit.id(),
                new TreeMap<>(Map.of(
                        "from", edit.offsets().from(), "to", edit.offsets().to()))));
        return listed;
    }
}
