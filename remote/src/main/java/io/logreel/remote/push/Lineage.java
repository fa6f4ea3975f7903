package io.logreel.remote.push;

import io.logreel.remote.format.Version;
import io.logreel.remote.format.Versions;
import io.logreel.remote.write.Upload;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Which states of the remote's partitions and topics an archive has had, as it notes in {@link PushState#continued}. An
 * older copy of its folder has older notes. For each there is the state before the last push and the state after it, so
 * they can be noted before the version is made. For one thread.
 */
public final class Lineage {
    /** Has the number of the last version that the archive made. No folder has such an id. */
    private static final String MADE = "made";

    private final Map<String, String> states;
    private final boolean firstRelease;
    private final boolean all;

    /** @param upToDate whether the archive has had all of the remote's states, whatever it has noted of each */
    Lineage(PushState noted, boolean upToDate) {
        this.states = new HashMap<>(noted.continued());
        this.firstRelease = upToDate && isOfFirstRelease(noted);
        this.all = upToDate;
    }

    /** The first release noted only the version's number. That will do if no push has come after it. */
    static Lineage of(PushState noted, Versions versions, long latest) throws IOException {
        boolean upToDate = isOfFirstRelease(noted) && noted.version() > 0 && noted.version() <= latest;
        for (long number = latest; upToDate && number > noted.version(); number--) {
            upToDate = versions.describeIfIntact(number)
                    .filter(version -> !version.madeBy().equals(Version.PUSH))
                    .isPresent();
        }
        return new Lineage(noted, upToDate);
    }

    static boolean made(PushState noted, long version) {
        return Long.toString(version).equals(noted.continued().get(MADE));
    }

    /** If so, a push that found nothing to send has noted this one, which may have topics that the archive lacks. */
    static boolean madeAnEarlier(PushState noted, long version) {
        return noted.continued().containsKey(MADE) && !made(noted, version);
    }

    public boolean hasHad(String folder, long state) {
        if (all && !statesOf(folder).contains(Long.toHexString(state))) {
            states.put(folder, Long.toHexString(state));
        }
        return statesOf(folder).contains(Long.toHexString(state));
    }

    boolean knows(String folder) {
        return states.containsKey(folder);
    }

    /** Whether it was last pushed by the first release, which does not note what it rewrites or truncates. */
    boolean mayHaveUnnotedEdits() {
        return firstRelease;
    }

    void note(String folder, long before, long after) {
        if (before != after || !statesOf(folder).contains(Long.toHexString(after))) {
            states.put(
                    folder, (hasHad(folder, before) ? Long.toHexString(before) + " " : "") + Long.toHexString(after));
        }
    }

    void noteMade(long version) {
        states.put(MADE, Long.toString(version));
    }

    void forget(String folder) {
        states.remove(folder);
    }

    /** Whether the next version has each folder as the archive last pushed it. */
    boolean isAllIn(Upload upload) throws IOException {
        for (Map.Entry<String, String> folder : states.entrySet()) {
            if (!folder.getKey().equals(MADE)
                    && !folder.getValue()
                            .endsWith(Long.toHexString(
                                    upload.next(folder.getKey()).pushedState()))) {
                return false;
            }
        }
        return true;
    }

    Map<String, String> states() {
        return Map.copyOf(states);
    }

    private List<String> statesOf(String folder) {
        return List.of(states.getOrDefault(folder, "").split(" ", -1));
    }

    private static boolean isOfFirstRelease(PushState noted) {
        return noted.checkedAt() < 0 && noted.continued().isEmpty();
    }
}
