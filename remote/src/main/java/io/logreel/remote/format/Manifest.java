package io.logreel.remote.format;

import java.util.List;

/**
 * A version's own object. See {@link ManifestText}.
 *
 * @param isHome whether the remote is the archive, so that its writers have no folder
 * @param segments how many it has in all
 * @param indexes the {@link Layer}s of its contents, oldest first
 */
public record Manifest(
        Version version, int format, Floor floor, boolean isHome, long segments, List<StoredObject> indexes) {
    public static final int FORMAT = 2;
    public static final String INDEXES = "indexes/";

    /** Comes before the first. */
    public static final Manifest NONE =
            standingFor(new Version(0, 0, "", 0, Versions.UNKNOWN_ID, Versions.UNKNOWN_ID, "", Recipients.NONE));

    /** For a version of which no more is known. */
    public static Manifest standingFor(Version version) {
        return new Manifest(version, FORMAT, Floor.after(version), false, 0, List.of());
    }

    public long number() {
        return version.number();
    }
}
