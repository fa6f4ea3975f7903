package io.logreel.remote.write;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderDiff;
import io.logreel.remote.format.Layer;
import io.logreel.remote.format.StoredObject;
import io.logreel.remote.format.Versions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * Makes one layer of several in a row, so that a version has few. Only those of about one size are merged, so a byte is written
 * again a logarithmic number of times.
 *
 * @param replaced empty if there is nothing to merge
 */
record LayerMerge(List<StoredObject> replaced, List<StoredObject> merged) {
    static final LayerMerge NONE = new LayerMerge(List.of(), List.of());

    private static final int LAYERS = 6;
    private static final int MAX_LAYERS = 40;

    /** Smaller ones count as this large. */
    private static final int MIN_BYTES = 4 << 10;

    /** @param number that the new layer is named for */
    static LayerMerge of(Contents contents, Versions versions, long number) throws IOException {
        List<Layer> layers = contents.layers();
        int first = firstToMerge(layers);
        if (first == layers.size()) {
            return NONE;
        }
        Contents below = contents.ofLayers(0, first);
        Contents upper = contents.ofLayers(first, layers.size());
        Layer.Builder merged = new Layer.Builder();
        for (String id : upper.ids()) {
            Folder before = below.folder(id);
            merged.add(id, FolderDiff.between(before, upper.applyTo(before, id)));
        }
        return new LayerMerge(
                upper.layers().stream()
                        .map(layer -> layer.object().orElseThrow())
                        .toList(),
                List.of(versions.write(number, merged.toBytes())));
    }

    /** Unless another writer has merged some of the same. */
    List<StoredObject> applyTo(List<StoredObject> layers) {
        List<StoredObject> result = new ArrayList<>(layers);
        int at = Collections.indexOfSubList(layers, replaced);
        if (at >= 0) {
            result.subList(at, at + replaced.size()).clear();
            result.addAll(at, merged);
        }
        return result;
    }

    private static int firstToMerge(List<Layer> layers) {
        int chosen = layers.size() >= MAX_LAYERS ? 1 : layers.size();
        long largest = MIN_BYTES;
        int similar = 0;
        for (int i = layers.size() - 1; i >= 0; i--) {
            int size = layers.get(i).size();
            similar = size > 3 * largest ? 1 : similar + 1;
            largest = Math.max(largest, size);
            chosen = similar >= LAYERS ? Math.min(chosen, i) : chosen;
        }
        return chosen;
    }
}
