package io.logreel.remote.read;

import io.logreel.remote.store.RemoteException;

/** None of the identity's keys opens a block. */
public final class NoKeyException extends RemoteException {
    NoKeyException(String message) {
        super(message);
    }
}
