package io.logreel.cli.life;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.backup.ModelSink;
import io.logreel.remote.home.RemoteHome;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;

/** One run of a task with {@code archive.home=remote}: the real archiver, on a disk of its own. It pushes when it is told to. */
final class Writer implements Closeable {
    final ModelSink sink;

    private final Life life;
    private final String name;
    private final Connection connection;
    private final RemoteHome home;

    /** Whether it is in the middle of a request. */
    private boolean busy;

    Writer(Life life, String name, long diskBytes) throws IOException {
        this.life = life;
        this.name = name;
        this.connection = new Connection(life);
        WriterOptions options = life.sink.options.withClock(life.clock).withWarnings(this::onWarning);
        this.home = new RemoteHome(
                Writers.open(life, connection),
                new RemoteHome.Options(options, Duration.ZERO, diskBytes, outcome -> {}));
        this.sink = new ModelSink(life.history.cluster, home, options, life.clock);
    }

    boolean isBusy() {
        return busy;
    }

    /** What its consumer's thread and its committer do. */
    void read(int maxRecords) {
        life.clock.advance(Duration.ofMillis(300));
        life.must(() -> sink.poll(maxRecords));
        sink.monitor();
        sink.commit();
    }

    /** Takes over the partitions that it waits for. */
    void takeOver(Connection.Trouble trouble) {
        for (int round = 0; round < 2 && !sink.assigned().stream().allMatch(sink.archiver()::isActive); round++) {
            if (round == 1) {
                talk(trouble, () -> {
                    home.takeOver();
                    if (!home.whyWaiting().isEmpty()) {
                        throw new RemoteException(home.whyWaiting());
                    }
                });
            }
            maintain();
        }
    }

    void push(Connection.Trouble trouble) {
        life.say("%s pushes", this);
        talk(trouble, home::push);
        assertThat(home.problem()).as("what %s takes to be lost", this).isEmpty();
        life.writers.oracle.checkDurable(sink);
    }

    void work(int maxRecords, Connection.Trouble trouble) {
        takeOver(Connection.Trouble.NONE);
        read(maxRecords);
        push(trouble);
    }

    /** Its disk goes, with all that it has not pushed. */
    @Override
    public void close() throws IOException {
        try (home) {
            sink.close();
        }
    }

    @Override
    public String toString() {
        return name + sink.assigned();
    }

    private void maintain() {
        life.clock.advance(Duration.ofMillis(300));
        life.must(sink.archiver()::maintain);
    }

    private void talk(Connection.Trouble trouble, Life.Command command) {
        life.remote.pastCheckpoint = true;
        life.writers.noteRetention();
        busy = true;
        connection.run(trouble, command);
        busy = false;
        life.writers.noteRetention();
        life.writers.oracle.checkNewVersions();
    }

    private void onWarning(String warning) {
        life.explain(warning.contains("retention") ? connection.excuse() : null, new IOException(warning));
    }
}
