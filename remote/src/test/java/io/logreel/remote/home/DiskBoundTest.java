package io.logreel.remote.home;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DiskBoundTest {
    private static final long DISK = 1 << 30;
    private static final long BATCH = 1 << 20;

    @Test
    void tasksOnOneDiskPauseBeforeItIsFullWhileTheirPushesHang() {
        AtomicLong free = new AtomicLong(DISK);
        List<AtomicLong> written = Stream.generate(AtomicLong::new).limit(4).toList();
        List<DiskBound> bounds = written.stream()
                .map(own -> new DiskBound(own::get, free::get, new Tails(InstantSource.system()), 10 * DISK))
                .toList();
        for (int round = 0; round < DISK / BATCH; round++) {
            for (int task = 0; task < bounds.size(); task++) {
                if (bounds.get(task).hasRoom()) {
                    written.get(task).addAndGet(BATCH);
                    free.addAndGet(-BATCH);
                }
            }
        }
        assertThat(free.get()).isBetween(DISK / 50, DISK / 5);
    }
}
