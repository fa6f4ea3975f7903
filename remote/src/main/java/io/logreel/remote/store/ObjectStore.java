package io.logreel.remote.store;

import java.io.Closeable;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Objects that are written once, under keys such as {@code packs/0000000042-9f1c}. Safe for several threads. */
public interface ObjectStore extends Closeable {
    /** Where a store may leave the beginnings of objects when it is killed. */
    String PARTIAL = "partial/";

    /** The names that Logreel gives objects within a folder. */
    Pattern NAME = Pattern.compile("[0-9]{10}-[0-9a-f]{1,32}");

    record Listed(String key, long size, long modifiedAt) {}

    /** False if the key is taken, even if that was this very call before a retry. The contents are at position 0. */
    boolean putIfAbsent(String key, ByteBuffer contents) throws RemoteException;

    /** Empty if there is no such object. It throws, without reading it, if it is larger than the limit. */
    Optional<byte[]> get(String key, int maxBytes) throws RemoteException;

    /** Up to so many of its first bytes. */
    Optional<byte[]> getStart(String key, int bytes) throws RemoteException;

    /** The first objects that have the prefix and a {@link #NAME}, in order. */
    List<Listed> list(String prefix, int limit) throws RemoteException;

    default List<Listed> list(String prefix) throws RemoteException {
        return list(prefix, Integer.MAX_VALUE);
    }

    /** Does nothing if there is no such object. */
    void delete(String key) throws RemoteException;

    /** For messages. */
    String urlOf(String key);

    @Override
    void close();

    /** False only if the key has other contents. So a retry knows its own write, also where overwriting is denied outright. */
    default boolean create(String key, ByteBuffer contents) throws RemoteException {
        RemoteException failure;
        try {
            if (putIfAbsent(key, contents)) {
                return true;
            }
            failure = new RemoteException(urlOf(key) + " was deleted while it was being written. Try again.");
        } catch (DeniedException e) {
            failure = e;
        }
        byte[] found = getStart(key, contents.remaining() + 1).orElse(null);
        if (found == null) {
            throw failure;
        }
        return ByteBuffer.wrap(found).equals(contents);
    }

    default RemoteException tooLarge(String key, long size, int maxBytes) {
        return new DamagedObjectException(
                "Damage in %s: it has %d bytes, and can have %d at the most.".formatted(urlOf(key), size, maxBytes));
    }

    /** The store has answered that this is not allowed. */
    final class DeniedException extends RemoteException {
        DeniedException(String message) {
            super(message);
        }
    }
}
