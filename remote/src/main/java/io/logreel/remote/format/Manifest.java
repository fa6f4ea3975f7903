package io.logreel.remote.format;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A version with all that it holds. Its object lists only what differs from an index, which changes seldom.
 *
 * @param indexed what the index lists; nothing if there is none
 */
public record Manifest(Version version, Optional<StoredObject> index, Contents indexed, Contents contents) {
    public static final String INDEXES = "indexes/";

    /** Every object that it needs, besides its own. */
    public List<StoredObject> objects() {
        return Stream.concat(index.stream(), contents.packs().values().stream().map(Pack::object))
                .toList();
    }
}
