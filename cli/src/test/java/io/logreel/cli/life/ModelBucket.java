package io.logreel.cli.life;

import io.logreel.remote.format.Versions;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Consumer;

/** A bucket in memory, which can stop taking writes. */
final class ModelBucket implements ObjectStore {
    /** By key. Faults change them here. */
    final NavigableMap<String, byte[]> objects = new ConcurrentSkipListMap<>();

    /** Writes and deletions of the keys that begin with this fail; null if none does. */
    volatile String failing;

    /** Is given a copy of the bucket whenever that has a new latest version. */
    volatile Consumer<ModelBucket> onVersion;

    ModelBucket copy() {
        ModelBucket copy = new ModelBucket();
        copy.objects.putAll(objects);
        return copy;
    }

    @Override
    public boolean putIfAbsent(String key, ByteBuffer contents) throws RemoteException {
        checkUp(key);
        byte[] bytes = new byte[contents.remaining()];
        contents.duplicate().get(bytes);
        boolean created = objects.putIfAbsent(key, bytes) == null;
        if (created && onVersion != null && key.equals(objects.ceilingKey(Versions.FOLDER))) {
            onVersion.accept(copy());
        }
        return created;
    }

    @Override
    public Optional<byte[]> get(String key, int maxBytes) throws RemoteException {
        byte[] bytes = objects.get(key);
        if (bytes != null && bytes.length > maxBytes) {
            throw tooLarge(key, bytes.length, maxBytes);
        }
        return getStart(key, maxBytes);
    }

    @Override
    public Optional<byte[]> getRange(String key, int position, int count) {
        return Optional.ofNullable(objects.get(key))
                .map(bytes -> Arrays.copyOfRange(bytes, Math.min(position, bytes.length), (int)
                        Math.min((long) position + count, bytes.length)));
    }

    @Override
    public List<Listed> list(String prefix, String after, int limit) {
        return objects.subMap(prefix, prefix + Character.MAX_VALUE).entrySet().stream()
                .filter(object -> object.getKey().compareTo(after) > 0)
                .limit(limit)
                .map(object -> new Listed(object.getKey(), object.getValue().length, 0, false))
                .toList();
    }

    @Override
    public void delete(String key) throws RemoteException {
        checkUp(key);
        objects.remove(key);
    }

    @Override
    public String urlOf(String key) {
        return Life.URL + "/" + key;
    }

    @Override
    public void close() {}

    private void checkUp(String key) throws RemoteException {
        if (failing != null && key.startsWith(failing)) {
            throw new RemoteException(urlOf(key) + ": 503");
        }
    }
}
