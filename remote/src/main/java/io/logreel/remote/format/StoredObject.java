package io.logreel.remote.format;

import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import java.nio.ByteBuffer;
import java.util.Locale;

/** An object that a manifest refers to. */
public record StoredObject(String key, int size, String sha256) {
    /** Its name begins with the number of the version that it is made for, which is how a prune knows its age. */
    public static String newKey(String folder, long version) {
        return prefix(folder, version) + Digests.randomId();
    }

    public static String prefix(String folder, long version) {
        return String.format(Locale.ROOT, "%s%010d-", folder, version);
    }

    public static long versionOf(String key) {
        return Long.parseLong(key, key.indexOf('/') + 1, key.indexOf('-'), 10);
    }

    public static StoredObject write(ObjectStore store, String key, ByteBuffer contents) throws RemoteException {
        StoredObject object = new StoredObject(key, contents.remaining(), Digests.sha256(contents));
        create(store, key, contents);
        return object;
    }

    /** Under a key that no other writer has. */
    public static void create(ObjectStore store, String key, ByteBuffer contents) throws RemoteException {
        if (!store.create(key, contents)) {
            throw new RemoteException(store.urlOf(key) + " does not have the bytes that were sent. Try again.");
        }
    }

    public byte[] read(ObjectStore store) throws RemoteException {
        byte[] bytes = store.get(key, size)
                .orElseThrow(() -> new DamagedObjectException(
                        store.urlOf(key) + " is missing.",
                        "If a prune has dropped this version, read a later one. If not, put the object back. "
                                + Versions.WAYS_ON));
        if (!Digests.sha256(ByteBuffer.wrap(bytes)).equals(sha256)) {
            throw new DamagedObjectException(
                    "Damage in %s: %s."
                            .formatted(
                                    store.urlOf(key),
                                    bytes.length < size
                                            ? "it has " + bytes.length + " of its " + size + " bytes"
                                            : "it fails its SHA-256"),
                    "Put back a good copy. " + Versions.WAYS_ON);
        }
        return bytes;
    }
}
