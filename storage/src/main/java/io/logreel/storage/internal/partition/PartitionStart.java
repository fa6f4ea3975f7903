package io.logreel.storage.internal.partition;

import io.logreel.storage.internal.metadata.JsonFile;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.OptionalLong;

/**
 * A partition's {@code partition.json}: the base offset of its first segment, once it has one. Without it, a lost first
 * segment could not be told from a purged one.
 */
public final class PartitionStart {
    private static final String FIELD = "startOffset";

    private PartitionStart() {}

    public static Path file(PartitionFolder folder) {
        return folder.path().resolve("partition.json");
    }

    public static OptionalLong read(PartitionFolder folder) throws IOException {
        JsonFile json = JsonFile.read(folder.disk(), file(folder))
                .orElseThrow(() -> new DamageException(file(folder), "it is missing", OffsetRange.ALL));
        if (!json.has(FIELD)) {
            return OptionalLong.empty();
        }
        if (json.number(FIELD) < 0) {
            throw json.damage("it holds an impossible value");
        }
        return OptionalLong.of(json.number(FIELD));
    }

    public static void write(PartitionFolder folder, OptionalLong start) throws IOException {
        JsonFile.write(folder.disk(), file(folder), start.isPresent() ? Map.of(FIELD, start.getAsLong()) : Map.of());
    }
}
