package io.logreel.remote.format;

import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteUrl;
import java.time.InstantSource;

/**
 * One connection to a remote. For one thread.
 *
 * @param clock gives versions and pushes their times
 */
public record RemoteAccess(RemoteUrl url, ObjectStore store, Versions versions, InstantSource clock) {
    public RemoteAccess(RemoteUrl url, ObjectStore store, InstantSource clock) {
        this(url, store, new Versions(store), clock);
    }
}
