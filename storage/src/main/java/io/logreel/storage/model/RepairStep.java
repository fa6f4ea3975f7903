package io.logreel.storage.model;

import java.nio.file.Path;
import java.util.List;

/**
 * One thing that a repair did, or would do.
 *
 * @param problem a clause about the file
 * @param action what is done about it, as an imperative clause
 * @param lost the offsets that are given up, and recorded as gaps
 */
public record RepairStep(Path file, String problem, String action, List<OffsetRange> lost, Status status) {
    public enum Status {
        DONE,
        /** It gives something up, and so waits for {@link Mode#EXECUTE}. */
        PLANNED,
        /** It concerns an active segment, which a writer holds. */
        HELD
    }
}
