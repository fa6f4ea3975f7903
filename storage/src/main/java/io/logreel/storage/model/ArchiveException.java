package io.logreel.storage.model;

import java.io.IOException;

/** The archive cannot do what was asked. The message is written for the operator. */
public class ArchiveException extends IOException {
    public ArchiveException(String message) {
        super(message);
    }

    public ArchiveException(String message, Throwable cause) {
        super(message, cause);
    }
}
