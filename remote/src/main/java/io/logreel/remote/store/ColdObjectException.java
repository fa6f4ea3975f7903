package io.logreel.remote.store;

/** An object is in cold storage, and cannot be read until it is restored from there. */
public final class ColdObjectException extends RemoteException {
    ColdObjectException(String message) {
        super(message);
    }
}
