package io.logreel.remote;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.storage.model.Gap;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RepairStep;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LostSegmentTest extends TwoFoldersScenario {
    @BeforeEach
    void pushSome() throws IOException {
        append(150);
        push();
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 70})
    void theRemoteKeepsItsCopyAndALaterRepairFetchesIt(long offset) throws IOException {
        OffsetRange lost = loseSegment(offset);
        repair();
        for (int i = 0; i < 2; i++) {
            append(30);
            push();
        }
        assertThat(partition().gaps()).containsExactly(new Gap(lost, Gap.Cause.DAMAGED));
        assertThat(latest()).isEqualTo(range(0, 210));
        assertThat(remoteGaps()).isEmpty();

        repairFromRemote(Mode.PLAN);
        assertThat(offsetsIn(archive)).isEqualTo(range(0, 210));
        assertThat(partition().gaps()).isEmpty();
        MAINTENANCE.erase(partition(), isKey(offset));
        push();
        assertThat(latest()).isEqualTo(rangeWithout(0, 210, offset));
    }

    @Test
    void aDamagedLogIsMendedFromTheRemoteWithNothingGivenUp() throws IOException {
        Path log = partition().snapshot().segments().get(1).log();
        Files.writeString(
                log, Files.readString(log, ISO_8859_1).replaceFirst("secret-value", "broken-value"), ISO_8859_1);

        assertThat(repairFromRemote(Mode.PLAN))
                .isNotEmpty()
                .allMatch(step ->
                        step.status() == RepairStep.Status.DONE && step.lost().isEmpty());
        assertThat(offsetsIn(archive)).isEqualTo(range(0, 150));
        assertThat(partition().gaps()).isEmpty();
        push();
        assertThat(latest()).isEqualTo(range(0, 150));
    }

    @Test
    void whatWasNeverPushedIsGivenUpOnlyWhenToldAndTheRestIsFetched() throws IOException {
        append(100);
        loseSegment(0);
        OffsetRange unpushed = new OffsetRange(150, loseSegment(149).to());
        assertThat(unpushed.isEmpty()).isFalse();

        assertThat(repairFromRemote(Mode.PLAN))
                .filteredOn(step -> step.status() != RepairStep.Status.DONE)
                .extracting(RepairStep::lost)
                .containsExactly(List.of(unpushed));
        assertThat(partition().gaps()).isEmpty();
        repair();
        assertRefused("repair --from");
        assertThat(latest()).isEqualTo(range(0, 150));

        repairFromRemote(Mode.EXECUTE);
        push();
        assertThat(latest()).startsWith(range(0, 150).toArray(Long[]::new)).endsWith(249L);
        assertThat(remoteGaps()).containsExactly(new Gap(unpushed, Gap.Cause.DAMAGED));
    }

    @ParameterizedTest
    @ValueSource(strings = {"nothing", "a gap", "fewer records", "the folder"})
    void aLostTailDoesNotShortenTheRemoteAndIsFetched(String since) throws IOException {
        long from = loseSegment(149).from();
        if (since.equals("the folder")) {
            deleteTree(partition().path());
        }
        repair();
        switch (since) {
            case "a gap" -> appendAfterGap(150, 160);
            case "fewer records" -> append(from + 1, 160);
            case "the folder" -> append(100, 160);
            default -> {}
        }
        assertRefused("NOT pushed");
        assertThat(latest()).isEqualTo(range(0, 150));

        repairFromRemote(Mode.PLAN);
        append(partition().endOffset(), 170);
        push();
        assertThat(offsetsIn(archive)).isEqualTo(range(0, 170));
        assertThat(partition().gaps()).isEmpty();
        assertThat(latest()).isEqualTo(range(0, 170));
        assertThat(remoteGaps()).isEmpty();
    }

    @Test
    void aLostTailThatWasArchivedAgainIsPushed() throws IOException {
        long from = loseSegment(149).from();
        repair();
        append(from, from + 1);
        append(from + 1, 160);

        push();
        assertThat(latest()).isEqualTo(range(0, 160));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aTruncationThatFailedBeforeItsCutGivesUpNothing(boolean laterErase) throws IOException {
        long end = partition().snapshot().changeset(1).offsets().from();
        // The truncation is noted, and then cannot write this file.
        String remote = archive.pushes().get(0).remote();
        Path blocked = Files.createDirectory(Path.of(archive.pushFile(remote) + ".tmp"));
        assertThatThrownBy(() -> MAINTENANCE.truncate(partition(), end)).isInstanceOf(IOException.class);
        Files.deleteIfExists(blocked);
        assertThat(partition().path().resolve("partition.json")).content().contains("truncations");
        loseSegment(70);
        repair();
        if (laterErase) {
            MAINTENANCE.erase(partition(), isKey(140));
        }

        push();
        assertThat(latest()).isEqualTo(laterErase ? rangeWithout(0, 150, 140) : range(0, 150));
    }

    @Test
    void aGapThatTheFolderHasForgottenDoesNotEmptyTheRemote() throws IOException {
        loseSegment(70);
        repair();
        Files.delete(partition().path().resolve("partition.json"));
        repair();
        MAINTENANCE.erase(partition(), isKey(3));

        assertRefused("different records");
        assertThat(latest()).isEqualTo(range(0, 150));
    }

    @ParameterizedTest
    @ValueSource(strings = {"before the loss", "after the loss", "after the loss, and pushed"})
    void aKeyThatWasErasedInTheFolderIsNotFetched(String when) throws IOException {
        if (when.startsWith("before")) {
            MAINTENANCE.erase(partition(), isKey(70));
        }
        loseSegment(70);
        repair();
        MAINTENANCE.erase(partition(), isKey(70));
        if (when.endsWith("pushed")) {
            assertThat(push().warnings()).singleElement().asString().contains("'logreel erase' on the remote");
        }

        repairFromRemote(Mode.EXECUTE);
        assertThat(offsetsIn(archive)).doesNotContain(70L);
        assertThat(withheld).first().asString().contains("NOT fetched", "logreel erase", "logreel pull");
    }

    @Test
    void anEraseThatWasPushedIsNoObstacle() throws IOException {
        MAINTENANCE.erase(partition(), isKey(70));
        push();
        loseSegment(70);

        repairFromRemote(Mode.PLAN);
        assertThat(offsetsIn(archive)).isEqualTo(rangeWithout(0, 150, 70));
    }

    @Test
    void theGapOfARepairThatWasInterruptedIsNotPushed() throws IOException {
        partition().recordGap(new Gap(partition().snapshot().segments().get(1).offsets(), Gap.Cause.DAMAGED));

        assertRefused("repair --from");
        assertThat(remoteGaps()).isEmpty();
    }

    private List<Gap> remoteGaps() throws IOException {
        return partitionOf(inRemote()).gaps();
    }
}
