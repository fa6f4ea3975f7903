package io.logreel.remote.store;

/** The store has not answered, or has asked to be tried later. */
public final class UnavailableException extends RemoteException {
    public UnavailableException(String message) {
        super(message);
    }
}
