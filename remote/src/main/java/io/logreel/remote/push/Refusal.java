package io.logreel.remote.push;

import io.logreel.storage.model.ArchiveException;

/** Pushing a part of the archive would take from the remote what nobody removed on purpose, or undo a removal. */
final class Refusal extends ArchiveException {
    private static final String PULL_OR_REPLACE =
            "To carry on from the remote, 'logreel pull' it into a new folder. To carry on from the archive, use 'logreel push --replace': then only earlier versions have the rest.";

    private final boolean olderCopy;

    private Refusal(String message, boolean olderCopy) {
        super(message);
        this.olderCopy = olderCopy;
    }

    static Refusal doesNotContinue(String reason) {
        return new Refusal(reason + ". " + PULL_OR_REPLACE, false);
    }

    static Refusal olderCopy(String reason) {
        return new Refusal(
                reason + ", as when an older copy of the folder was put back, or another folder has pushed. "
                        + PULL_OR_REPLACE,
                true);
    }

    static Refusal lostInArchive(String offsets) {
        return new Refusal(
                "The archive has a gap at " + offsets
                        + ", where the remote may have records. Fetch them with 'logreel repair --from REMOTE', or give them up with 'logreel push --replace'.",
                false);
    }

    static Refusal lostNode(String problem) {
        return new Refusal(
                problem
                        + " It lists segments that the archive does not have as they were. Put back a good copy, or give those up with 'logreel push --replace'.",
                false);
    }

    static Refusal lacksSchemas() {
        return new Refusal(
                "The remote has schemas that the archive lacks, and cannot take its new ones. Fetch them with 'logreel repair --from REMOTE', or give them up with 'logreel push --replace'.",
                false);
    }

    static Refusal erasedInRemote(boolean keysKnown) {
        return new Refusal(
                "Records of it were erased in the remote, and this would bring them back. Run the same 'logreel erase' on the archive."
                        + (keysKnown
                                ? ""
                                : " The remote has not noted which keys, so if you have done that, say so with 'logreel push --replace'."),
                false);
    }

    boolean isOfOlderCopy() {
        return olderCopy;
    }
}
