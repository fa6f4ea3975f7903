package io.logreel.remote.format;

import java.time.Duration;

/**
 * What keeps a prune from deleting the objects of a push in progress. No later version may bring in an object that is named
 * for a lower number than this, so those that this version does not need are never needed again. A writer whose objects
 * have fallen below it sends them again. The time only decides how seldom that is.
 *
 * @param next what it rises to, an hour after the time {@code since}
 */
public record Floor(long number, long next, long since) {
    private static final Duration STEP = Duration.ofHours(1);

    /** Ends every push that is in progress. */
    public static Floor after(Version version) {
        return new Floor(version.number() + 1, version.number() + 1, version.time());
    }

    /** For the version after the one that has this. */
    public Floor in(Version version) {
        return version.time() - since < STEP.toMillis() ? this : new Floor(next, version.number() + 1, version.time());
    }
}
