package io.logreel.cli.life;

import io.logreel.remote.format.Versions;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.UnavailableException;
import io.logreel.storage.model.ChangedException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** One process's way to the bucket. Its requests can fail, lose their replies, or wait while the rest of the world goes on. */
final class Connection implements ObjectStore {
    static final String LOST_RACE = "a version's number is taken";
    static final String LOST_REPLY = "a manifest is stored, and its reply is lost";
    static final String CAME_BETWEEN = "something comes between two requests";

    /** What becomes of a PUT. */
    enum Fate {
        /** It is stored, and the writer is told that it has failed. */
        REPLY_LOST,

        /** It is stored, and the client's retry finds the key taken. */
        RETRIED,

        /** The writer gives up, and it is stored later. */
        LATE,

        FAILS
    }

    /**
     * What befalls one command.
     *
     * @param between runs before a request; null for nothing
     * @param before how that request begins, such as {@code PUT versions/}
     * @param skipped how many such requests come first
     * @param fate of the first PUT whose key begins with {@code victim}; null for none
     */
    record Trouble(Life.Command between, String before, int skipped, Fate fate, String victim) {
        static final Trouble NONE = new Trouble(null, "", 0, null, "");
    }

    private final Life life;
    private final ModelBucket bucket;
    private Trouble trouble = Trouble.NONE;
    private Thread caller;
    private int requests;
    private boolean struck;
    private String excuse;
    private Throwable failure;

    Connection(Life life) {
        this.life = life;
        this.bucket = life.bucket;
    }

    /** Whether it has succeeded. It may fail only in a way that is tried again, and only if something has befallen it. */
    boolean run(Trouble planned, Life.Command command) {
        synchronized (this) {
            trouble = planned;
            caller = Thread.currentThread();
            requests = 0;
            struck = false;
            excuse = life.writers.isBucketDown() ? "the bucket is down" : null;
        }
        try {
            command.run();
            return true;
        } catch (RemoteException | ChangedException | UncheckedIOException e) {
            life.explain(excuse(), e);
            return false;
        } catch (IOException e) {
            throw new AssertionError("This would fail the task: " + e, e);
        } finally {
            finish();
        }
    }

    /** Why the command that is running may fail; null if it may not. */
    synchronized String excuse() {
        return excuse;
    }

    @Override
    public synchronized boolean putIfAbsent(String key, ByteBuffer contents) throws RemoteException {
        request("PUT " + key, true);
        boolean manifest = key.startsWith(Versions.FOLDER);
        Fate fate = !struck && key.startsWith(trouble.victim()) ? trouble.fate() : null;
        if (fate == null) {
            boolean created = bucket.putIfAbsent(key, contents);
            if (manifest && !created) {
                life.count(LOST_RACE);
            }
            return created;
        }
        struck = true;
        life.say("%s: %s", key, fate);
        if (fate == Fate.LATE) {
            ByteBuffer copy = ByteBuffer.allocate(contents.remaining())
                    .put(contents.duplicate())
                    .flip();
            life.writers.onTheirWay.add(() -> bucket.putIfAbsent(key, copy));
        } else if (fate != Fate.FAILS && bucket.putIfAbsent(key, contents) && manifest) {
            life.count(LOST_REPLY);
        }
        if (fate == Fate.RETRIED) {
            return false;
        }
        excuse = "a request has had no answer";
        throw new UnavailableException(urlOf(key) + ": no answer");
    }

    @Override
    public synchronized Optional<byte[]> get(String key, int maxBytes) throws RemoteException {
        request("GET " + key, true);
        return bucket.get(key, maxBytes);
    }

    /** Nobody may be waiting for what is read ahead. */
    @Override
    public synchronized Optional<byte[]> getRange(String key, int position, int bytes) throws RemoteException {
        request("GET " + key, Thread.currentThread() == caller);
        return bucket.getRange(key, position, bytes);
    }

    @Override
    public synchronized List<Listed> list(String prefix, String after, int limit) throws RemoteException {
        request("LIST " + prefix, true);
        return bucket.list(prefix, after, limit);
    }

    @Override
    public synchronized void delete(String key) throws RemoteException {
        request("DELETE " + key, true);
        bucket.delete(key);
    }

    @Override
    public String urlOf(String key) {
        return bucket.urlOf(key);
    }

    @Override
    public void close() {}

    private void request(String request, boolean awaited) throws RemoteException {
        if (life.writers.isBucketDown()) {
            throw new UnavailableException(request + ": 503");
        }
        if (awaited
                && trouble.between() != null
                && request.startsWith(trouble.before())
                && requests++ == trouble.skipped()) {
            life.say("before %s {", request);
            life.count(CAME_BETWEEN);
            excuse = "others have come between";
            // The caller may interrupt a thread of its own, which must not disturb the others.
            CompletableFuture.runAsync(this::comeBetween, work -> new Thread(work).start())
                    .join();
            life.say("}");
        }
    }

    private void comeBetween() {
        life.writers.depth++;
        try {
            trouble.between().run();
        } catch (IOException | RuntimeException | AssertionError e) {
            failure = e;
        }
        life.writers.depth--;
    }

    private synchronized void finish() {
        trouble = Trouble.NONE;
        if (failure != null) {
            throw new AssertionError(failure.getMessage(), failure);
        }
    }
}
