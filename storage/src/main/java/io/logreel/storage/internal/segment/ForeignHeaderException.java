package io.logreel.storage.internal.segment;

import io.logreel.storage.internal.changeset.MalformedException;

/** A segment's header is intact, but was written for another place. */
public final class ForeignHeaderException extends MalformedException {
    ForeignHeaderException(String place) {
        super("it belongs to another " + place);
    }
}
