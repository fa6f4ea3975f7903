package io.logreel.cli.life;

import io.logreel.remote.Remote;
import io.logreel.remote.change.RemoteChange;
import io.logreel.remote.format.Identity;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.util.Map;
import java.util.OptionalLong;

/** The copies of the archive that commands are given. */
enum Place {
    FOLDER,
    REMOTE;

    interface Use {
        void on(Archive archive) throws IOException;
    }

    Ledger ledger(Life life) {
        return this == FOLDER ? life.folder.ledger() : life.remote;
    }

    /** As {@code restore} opens it, which first looks for missing objects. */
    void read(Life life, Use use) throws IOException {
        if (this == FOLDER) {
            use.on(life.folder.disk().open());
            return;
        }
        try (Remote remote = life.connect();
                RemoteArchive version = remote.open(OptionalLong.empty(), Identity.NONE)) {
            Map<String, String> problems =
                    remote.inventory(OptionalLong.empty()).problems();
            if (!problems.isEmpty()) {
                throw new IOException(problems.toString());
            }
            use.on(version.archive());
        }
    }

    /** Whether it has finished. */
    boolean change(Life life, RemoteChange change, Use use) {
        if (this == FOLDER) {
            return life.sink.onDisk(ledger(life).fault, () -> read(life, use));
        }
        life.remote.onlyPushed = false;
        return life.attempt(life.remote.fault, () -> {
            try (Remote remote = life.connect();
                    RemoteArchive version = remote.open(OptionalLong.empty(), Identity.NONE)) {
                if (change == RemoteChange.ERASE) {
                    remote.prepareErase(
                            version,
                            version.archive().topics().stream()
                                    .flatMap(topic -> topic.partitions().stream())
                                    .toList());
                }
                use.on(version.archive());
                remote.commit(version, change, bytes -> {});
            }
        });
    }
}
