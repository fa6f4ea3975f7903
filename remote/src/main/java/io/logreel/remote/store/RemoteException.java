package io.logreel.remote.store;

import java.io.IOException;

/** A remote cannot be reached, refuses, or is not what it should be. The message is written for the operator. */
public class RemoteException extends IOException {
    public RemoteException(String message) {
        super(message);
    }
}
