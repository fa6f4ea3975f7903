package io.logreel.avro;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads values of one schema. */
public interface ValueReader {
    @Nullable
    Object read(AvroInput in);

    /** The one value that the bytes hold from this position on. */
    default @Nullable Object readAll(byte[] bytes, int position) {
        AvroInput in = new AvroInput(bytes, position);
        Object value = read(in);
        in.checkAtEnd();
        return value;
    }

    static List<@Nullable Object> readArray(AvroInput in, ValueReader items) {
        List<@Nullable Object> list = new ArrayList<>();
        in.readItems(() -> list.add(items.read(in)));
        return list;
    }

    static Map<@Nullable Object, @Nullable Object> readMap(AvroInput in, ValueReader keys, ValueReader values) {
        Map<@Nullable Object, @Nullable Object> map = new LinkedHashMap<>();
        in.readItems(() -> map.put(keys.read(in), values.read(in)));
        return map;
    }
}
