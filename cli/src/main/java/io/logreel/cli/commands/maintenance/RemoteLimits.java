package io.logreel.cli.commands.maintenance;

import io.logreel.cli.terminal.Terminal;
import io.logreel.remote.Remote;
import io.logreel.remote.push.PurgeLimits;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.PushState;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/** Keeps a purge to the segments that each of the archive's remotes has. It asks them once something is due. */
final class RemoteLimits implements Closeable {
    interface Due {
        /** How many records are past the retention in the segments that end at or below the limit. */
        long records(long limit) throws IOException;
    }

    private interface Limit {
        long of(ArchivedPartition partition) throws IOException;
    }

    /** @param why a sentence on the segments that it keeps */
    private record Answer(Limit limit, String why) {}

    private final Archive archive;
    private final Map<String, Answer> answers = new LinkedHashMap<>();
    private final Set<String> reasons = new LinkedHashSet<>();
    private final Deque<Closeable> open = new ArrayDeque<>();
    private boolean asked;

    RemoteLimits(Archive archive) {
        this.archive = archive;
    }

    long limit(ArchivedPartition partition, Due due) throws IOException {
        long all = due.records(Long.MAX_VALUE);
        if (all > 0 && !asked) {
            asked = true;
            for (PushState push : archive.pushes()) {
                answers.put(push.remote(), ask(push.remote()));
            }
        }
        long least = asked || archive.pushes().isEmpty() ? Long.MAX_VALUE : 0;
        for (Map.Entry<String, Answer> answer : answers.entrySet()) {
            long limit = answer.getValue().limit().of(partition);
            if (due.records(limit) < all) {
                reasons.add("%s If that remote is no longer used, delete %s."
                        .formatted(answer.getValue().why(), archive.pushFile(answer.getKey())));
            }
            least = Math.min(least, limit);
        }
        return least;
    }

    /** False if segments were kept. */
    boolean report(Terminal terminal) {
        reasons.forEach(terminal::warn);
        return reasons.isEmpty();
    }

    @Override
    public void close() throws IOException {
        while (!open.isEmpty()) {
            open.pop().close();
        }
    }

    private Answer ask(String url) throws IOException {
        try {
            Remote remote = Remote.connect(RemoteUrl.parse(url), BucketSettings.USUAL);
            open.push(remote::close);
            PurgeLimits limits = remote.purgeLimits(archive);
            open.push(limits);
            return new Answer(
                    limits::of,
                    (limits.isDamaged()
                                    ? "Segments that %s has lost, or does not have yet, are NOT purged. Push first."
                                    : "Segments that %s does not have yet are NOT purged. Push first.")
                            .formatted(url));
        } catch (RemoteException | InvalidInputException e) {
            return new Answer(
                    partition -> 0,
                    "Segments are NOT purged, since there is no telling whether %s has them. %s"
                            .formatted(url, e.getMessage()));
        }
    }
}
