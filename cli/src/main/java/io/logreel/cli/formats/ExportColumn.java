package io.logreel.cli.formats;

import static java.util.Objects.requireNonNull;

import io.logreel.avro.AvroOutput;
import io.logreel.avro.BadAvroException;
import io.logreel.avro.Buffers;
import io.logreel.avro.SchemaPatterns;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * The key or the value of an export: a union of null, each schema that occurs, and bytes if anything else does. The data
 * is copied as it is, and each branch's header is noted, so that an import can put the very bytes together again.
 */
final class ExportColumn {
    /** Beyond this many schemas, the rest stay bytes. */
    private static final int MAX_BRANCHES = 200;

    /** @param header all that comes before the branch's data; empty for plain bytes */
    private record Branch(ByteBuffer header, Schema type, Optional<Schema> archived) {}

    private final String name;
    private final Map<ByteBuffer, Branch> typed = new LinkedHashMap<>();
    private final Map<ByteBuffer, Integer> indexes = new HashMap<>();
    private boolean anyBytes;

    ExportColumn(String name) {
        this.name = name;
    }

    void note(byte @Nullable [] bytes, Optional<AvroDecoder.Decoded> decoded) {
        Optional<Branch> branch = branchOf(bytes, decoded)
                .filter(found -> typed.size() < MAX_BRANCHES || typed.containsKey(found.header()));
        if (branch.isPresent() && typed.putIfAbsent(branch.get().header(), branch.get()) == null) {
            indexes.put(branch.get().header(), typed.size());
        }
        anyBytes |= bytes != null && branch.isEmpty();
    }

    /** @param names those that the file's schema has used so far */
    Schema.Field field(Set<String> names) {
        List<Schema> union = new ArrayList<>(List.of(Schema.create(Schema.Type.NULL)));
        Set<String> kinds = new HashSet<>(List.of("null", "union", hasBytes() ? "bytes" : ""));
        for (Branch branch : typed.values()) {
            Schema type = SchemaRenamer.apart(branch.type(), names);
            union.add(
                    kinds.add(type.isUnion() ? "union" : type.getFullName())
                            ? type
                            : SchemaPatterns.wrap(name + union.size(), type));
        }
        if (hasBytes()) {
            union.add(Schema.create(Schema.Type.BYTES));
        }
        return new Schema.Field(name, Schema.createUnion(union));
    }

    void describe(BiConsumer<String, String> metadata) {
        for (Branch branch : typed.values()) {
            String key = ContainerExport.PREFIX + name + "." + indexes.get(branch.header());
            byte[] header = Buffers.toArray(branch.header());
            metadata.accept(key + ".header", HexFormat.of().formatHex(header));
            branch.archived().ifPresent(schema -> metadata.accept(key + ".schema", schema.toString()));
        }
    }

    void write(byte @Nullable [] bytes, Optional<AvroDecoder.Decoded> decoded, AvroOutput out) {
        Branch branch = branchOf(bytes, decoded)
                .filter(found -> typed.containsKey(found.header()))
                .orElse(null);
        if (bytes == null) {
            out.writeLong(0);
        } else if (branch != null) {
            out.writeLong(requireNonNull(indexes.get(branch.header())));
            out.writeFixed(bytes, branch.header().remaining());
        } else if (hasBytes()) {
            out.writeLong(typed.size() + 1L);
            out.writeBytes(bytes);
        } else {
            throw new BadAvroException("the records changed while they were being exported");
        }
    }

    private boolean hasBytes() {
        return anyBytes || typed.isEmpty();
    }

    private static Optional<Branch> branchOf(byte @Nullable [] bytes, Optional<AvroDecoder.Decoded> decoded) {
        return decoded.map(AvroDecoder.Decoded::found)
                .map(found -> new Branch(
                        ByteBuffer.wrap(Arrays.copyOf(requireNonNull(bytes), found.headerBytes())),
                        SchemaPatterns.unwrap(found.schema()),
                        Optional.of(found.schema()).filter(any -> found.archived())));
    }
}
