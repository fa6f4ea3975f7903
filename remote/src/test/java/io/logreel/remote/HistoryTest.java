package io.logreel.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.logreel.remote.change.RemoteChange;
import io.logreel.remote.format.Version;
import io.logreel.remote.format.Versions;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.model.Mode;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HistoryTest extends RemoteScenario {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void afterEraseAndPruneNoObjectHoldsTheKey(boolean encrypted) throws IOException {
        if (encrypted) {
            encrypt();
        }
        for (int i = 0; i < 30; i++) {
            append(10);
            push();
        }
        MAINTENANCE.purge(partition(), before(150));
        MAINTENANCE.erase(partition(), isKey(250));
        push();
        assertThat(everything(identity)).contains(keyOf(7), keyOf(250));

        eraseInRemote(7);
        eraseInRemote(250);
        remote().prune(Duration.ZERO, Mode.EXECUTE);
        append(1);
        push();

        assertThat(everything(identity)).contains(keyOf(8), keyOf(251)).doesNotContain(keyOf(7), keyOf(250));
        assertThat(latest())
                .isEqualTo(range(0, 301).stream()
                        .filter(offset -> offset != 7 && offset != 250)
                        .toList());
    }

    @Test
    void aPushDoesNotBringBackWhatWasErasedInTheRemote() throws IOException {
        append(100);
        push();
        eraseInRemote(99);
        append(5);
        assertThat(tryPush(false).problems()).singleElement().asString().contains("would bring them back");
        assertThat(latest()).isEqualTo(range(0, 99));

        MAINTENANCE.erase(partition(), isKey(99));
        push();
        assertThat(latest()).hasSize(104).doesNotContain(99L);
    }

    @Test
    void whatIsPurgedInTheRemoteIsNotSentAgain() throws IOException {
        append(300);
        push();
        try (RemoteArchive opened = open()) {
            MAINTENANCE.purge(partitionOf(opened.archive()), before(200));
            assertThat(remote().commit(opened, RemoteChange.PURGE, bytes -> {}).sentBytes())
                    .isLessThan(2 * packSize);
        }
        long first = latest().get(0);
        for (int i = 0; i < 2; i++) {
            append(5);
            push();
        }

        assertThat(first).isBetween(100L, 200L);
        assertThat(latest()).isEqualTo(range(first, 310));
        assertThat(offsetsIn(1)).isEqualTo(range(0, 300));
    }

    @Test
    void maintenanceHoldsOnTopOfAPushThatHasOnlyAddedRecordsElsewhere() throws IOException {
        append(50);
        push();
        try (RemoteArchive opened = open()) {
            MAINTENANCE.erase(partitionOf(opened.archive()), isKey(3));
            append(1);
            push();

            remote().commit(opened, RemoteChange.ERASE, bytes -> {});
        }
        assertThat(latest()).hasSize(50).contains(50L).doesNotContain(3L);
    }

    @Test
    void maintenanceOfASegmentThatAPushHasAddedToChangesNothing() throws IOException {
        append(50);
        push();
        try (RemoteArchive opened = open()) {
            MAINTENANCE.erase(partitionOf(opened.archive()), isKey(49));
            append(1);
            push();

            assertThatThrownBy(() -> remote().commit(opened, RemoteChange.ERASE, bytes -> {}))
                    .hasMessageContaining("NOTHING was changed");
        }
        assertThat(latest()).isEqualTo(range(0, 51));
    }

    @Test
    void pruneKeepsRecentVersionsWholeAndItsPlanDeletesNothing() throws IOException {
        List<Version> made = new ArrayList<>();
        for (int i = 0; i < 8; i++) {
            append(40);
            await().pollDelay(Duration.ofMillis(2))
                    .pollInterval(Duration.ofMillis(2))
                    .until(() -> made.isEmpty()
                            || System.currentTimeMillis()
                                    > made.get(made.size() - 1).time());
            made.add(push().version());
        }
        List<Path> all = files("");
        assertThat(remote().prune(Duration.ZERO, Mode.PLAN).versions()).isEqualTo(7);
        assertThat(remote().prune(Duration.ofDays(1), Mode.PLAN).versions()).isZero();
        assertThat(files("")).isEqualTo(all);

        ObjectStore store = RemoteUrl.parse("file://" + objects).connect(BucketSettings.USUAL);
        new Prune(store, new Versions(store), Mode.EXECUTE)
                .run(
                        store.list(Versions.FOLDER),
                        Duration.ofDays(1),
                        made.get(4).time() + Duration.ofDays(1).toMillis());

        assertThat(remote().versions()).isEqualTo(made.subList(5, 8));
        for (long version = 6; version <= 8; version++) {
            assertThat(offsetsIn(version)).isEqualTo(range(0, version * 40));
        }
        assertThatThrownBy(() -> offsetsIn(5)).hasMessageContaining("has no version 5");
    }

    /** It stalls before each of its calls in turn. Meanwhile another writer makes two versions, and all but the last are pruned. */
    @Test
    void aWriterThatStallsDuringAPruneMakesNoVersionWithoutItsPacksAndUsesNoNumberAgain() throws IOException {
        append(10);
        push();
        AtomicBoolean stalled = new AtomicBoolean(true);
        for (int step = 0; stalled.getAndSet(false); step++) {
            append(10);
            Thread writer = Thread.currentThread();
            AtomicInteger left = new AtomicInteger(step);
            AtomicLong keptByPrune = new AtomicLong();
            listener = (call, key) -> {
                if (Thread.currentThread() == writer && left.getAndDecrement() == 0) {
                    stalled.set(true);
                    for (int i = 0; i < 2; i++) {
                        append(10);
                        push();
                    }
                    keptByPrune.set(remote().prune(Duration.ZERO, Mode.EXECUTE).oldestKept());
                }
            };
            Throwable failure = org.assertj.core.api.Assertions.catchThrowable(this::push);
            listener = (call, key) -> {};

            if (failure != null) {
                assertThat(failure).hasMessageContaining("Try again");
            }
            assertThat(files("versions")).hasSameSizeAs(remote().versions());
            for (Version version : remote().versions()) {
                assertThat(version.number()).isGreaterThanOrEqualTo(keptByPrune.get());
                assertThat(offsetsIn(version.number())).isNotEmpty();
            }
            assertThat(latest()).isEqualTo(offsetsIn(archive));
        }
    }
}
