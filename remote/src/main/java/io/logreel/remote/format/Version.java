package io.logreel.remote.format;

/**
 * The state of a remote after one push.
 *
 * @param madeBy the command: {@code push}, {@code purge} or {@code erase}
 * @param bytes of the archive's files in it
 * @param id random
 * @param previous the id of the version before it
 * @param archive stands for the archive's id, and does not reveal it
 */
public record Version(
        long number,
        long time,
        String madeBy,
        long bytes,
        String id,
        String previous,
        String archive,
        Recipients recipients) {
    public static final String PUSH = "push";
}
