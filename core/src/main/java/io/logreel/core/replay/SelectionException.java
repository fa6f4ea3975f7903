package io.logreel.core.replay;

import io.logreel.storage.model.InvalidInputException;

/** What was asked for is not in the archive, or is ambiguous. The user's mistake, and no fault of the archive. */
public final class SelectionException extends InvalidInputException {
    public SelectionException(String message) {
        super(message);
    }
}
