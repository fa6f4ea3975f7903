package io.logreel.cli.formats;

import io.logreel.avro.AvroText;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;

/** Copies a schema into namespaces of its own, since one file cannot define a name twice and versions share theirs. */
final class SchemaRenamer {
    private final String prefix;
    private final Map<String, Schema> copies = new HashMap<>();

    private SchemaRenamer(String prefix) {
        this.prefix = prefix;
    }

    /** The schema itself if none of its names is taken. Either way, its names are taken afterwards. */
    static Schema apart(Schema schema, Set<String> taken) {
        Schema free = schema;
        for (int version = 2; !Collections.disjoint(namesIn(free), taken); version++) {
            free = new SchemaRenamer("v" + version).copy(schema);
        }
        taken.addAll(namesIn(free));
        return free;
    }

    private static Set<String> namesIn(Schema schema) {
        Map<String, Schema> named = new HashMap<>();
        AvroText.collectNamed(schema, named, 0);
        return named.keySet();
    }

    private Schema copy(Schema schema) {
        Schema known = copies.get(schema.getFullName());
        if (known != null) {
            return known;
        }
        String name = prefix + "." + schema.getFullName();
        Schema copy = switch (schema.getType()) {
            case UNION ->
                Schema.createUnion(schema.getTypes().stream().map(this::copy).toList());
            case ARRAY -> Schema.createArray(copy(schema.getElementType()));
            case MAP -> Schema.createMap(copy(schema.getValueType()));
            case ENUM -> named(schema, Schema.createEnum(name, schema.getDoc(), null, schema.getEnumSymbols()));
            case FIXED -> named(schema, Schema.createFixed(name, schema.getDoc(), null, schema.getFixedSize()));
            case RECORD -> named(schema, Schema.createRecord(name, schema.getDoc(), null, false));
            default -> Schema.create(schema.getType());
        };
        if (schema.getType() == Schema.Type.RECORD) {
            copy.setFields(schema.getFields().stream()
                    .map(field -> new Schema.Field(field.name(), copy(field.schema()), field.doc()))
                    .toList());
        }
        copy.addAllProps(schema);
        return copy;
    }

    private Schema named(Schema original, Schema copy) {
        copies.put(original.getFullName(), copy);
        return copy;
    }
}
