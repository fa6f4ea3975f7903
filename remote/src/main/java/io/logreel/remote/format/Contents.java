package io.logreel.remote.format;

import io.logreel.remote.store.DamagedObjectException;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * What a version holds. A folder is worked out from the layers each time that it is asked for. Safe for several threads.
 *
 * @param isStored whether the next version can build on these layers. Those of format 1, or of another version, are written anew.
 */
public record Contents(Manifest manifest, List<Layer> layers, boolean isStored) {
    /** Of a remote that has no version. */
    public static final Contents NONE = new Contents(Manifest.NONE, List.of(), true);

    public Version version() {
        return manifest.version();
    }

    public Folder folder(String id) throws DamagedObjectException {
        return applyTo(Folder.EMPTY, id);
    }

    /** For layers that lie above others, which give this folder. */
    public Folder applyTo(Folder below, String id) throws DamagedObjectException {
        Folder folder = below;
        for (Layer layer : layers) {
            folder = layer.applyTo(folder, id);
        }
        return folder;
    }

    /** Some may be empty by now. */
    public NavigableSet<String> ids() throws DamagedObjectException {
        NavigableSet<String> ids = new TreeSet<>();
        for (Layer layer : layers) {
            layer.addIdsTo(ids);
        }
        return ids;
    }

    /** Of the folder that has {@code archive.json}. */
    public Optional<String> rootId() {
        return layers.stream().flatMap(layer -> layer.roots().stream()).findFirst();
    }

    /** Of those that have had a {@code topic.json}. */
    public NavigableSet<String> topicIds() {
        return layers.stream().flatMap(layer -> layer.topics().stream()).collect(Collectors.toCollection(TreeSet::new));
    }

    /** With only the layers in this range. */
    public Contents ofLayers(int from, int to) {
        return new Contents(manifest, layers.subList(from, to), isStored);
    }

    /** For a version that is made from these in place of a damaged one. */
    public Contents inPlaceOf(Version damaged) {
        return new Contents(
                new Manifest(
                        damaged,
                        Manifest.FORMAT,
                        Floor.after(damaged),
                        manifest.isHome(),
                        manifest.segments(),
                        List.of()),
                layers,
                false);
    }
}
