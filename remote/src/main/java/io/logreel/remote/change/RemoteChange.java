package io.logreel.remote.change;

import java.util.Locale;

/** The maintenance that works on a remote. */
public enum RemoteChange {
    PURGE,
    ERASE;

    String command() {
        return name().toLowerCase(Locale.ROOT);
    }
}
