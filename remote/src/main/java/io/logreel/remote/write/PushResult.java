package io.logreel.remote.write;

import io.logreel.remote.format.Version;
import java.util.List;

/**
 * What a push did.
 *
 * @param version the latest, whether or not it is new
 * @param problems a sentence for each part of the archive that the version does not have as it is now
 * @param warnings sentences
 */
public record PushResult(
        Version version, boolean isNew, long sentBytes, List<String> problems, List<String> warnings) {}
