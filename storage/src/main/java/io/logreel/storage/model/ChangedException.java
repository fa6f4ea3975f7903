package io.logreel.storage.model;

/** Maintenance has removed or replaced what was being read. The archive is intact: start again from a new snapshot. */
public final class ChangedException extends ArchiveException {
    public ChangedException(String message) {
        super(message);
    }
}
