package io.logreel.remote.store;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Objects that are written once, under keys such as {@code records/0000000042-9f1c}. Safe for several threads. */
public interface ObjectStore extends Closeable {
    /** Where a store may leave the beginnings of objects when it is killed. */
    String PARTIAL = "partial/";

    /** The names that Logreel gives objects within a folder. */
    Pattern NAME = Pattern.compile("[0-9]{10}-[0-9a-f]{1,32}");

    /** @param cold whether its storage class is one from which it must be restored before it is read */
    record Listed(String key, long size, long modifiedAt, boolean cold) {}

    /** False if the key is taken, even if that was this very call before a retry. The contents are at position 0. */
    boolean putIfAbsent(String key, ByteBuffer contents) throws RemoteException;

    /** Empty if there is no such object. It throws, without reading it, if it is larger than the limit. */
    Optional<byte[]> get(String key, int maxBytes) throws RemoteException;

    /** Up to so many of its first bytes. */
    default Optional<byte[]> getStart(String key, int bytes) throws RemoteException {
        return getRange(key, 0, bytes);
    }

    /** Fewer bytes if it ends sooner. */
    Optional<byte[]> getRange(String key, int position, int bytes) throws RemoteException;

    /** The first objects that have the prefix and a {@link #NAME}, and whose keys sort after this text, in order. */
    List<Listed> list(String prefix, String after, int limit) throws RemoteException;

    default List<Listed> list(String prefix) throws RemoteException {
        return list(prefix, "", Integer.MAX_VALUE);
    }

    /** For more than the heap may hold. */
    default void forEachPage(String prefix, Pages pages) throws IOException {
        List<Listed> page = list(prefix, "", Pages.SIZE);
        pages.accept(page);
        while (page.size() == Pages.SIZE) {
            page = list(prefix, page.get(page.size() - 1).key(), Pages.SIZE);
            pages.accept(page);
        }
    }

    /** Takes a listing in parts. */
    interface Pages {
        int SIZE = 50_000;

        void accept(List<Listed> page) throws IOException;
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
