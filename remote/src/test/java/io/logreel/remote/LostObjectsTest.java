package io.logreel.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Version;
import io.logreel.remote.push.PurgeLimits;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.PushResult;
import io.logreel.storage.Archive;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.PushState;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LostObjectsTest extends TwoFoldersScenario {
    @BeforeEach
    void pushSome() throws IOException {
        append(150);
        push();
    }

    @Test
    void anyLostPackIsSentAgainAndNothingIsPurgedUntilThen() throws IOException {
        long sealed = remote().purgeLimits(archive).of(partition());
        assertThat(sealed).isPositive();
        List<Path> packs = packs();
        Remote lasting = remote();
        int holding = 0;
        for (Path pack : packs) {
            Files.delete(pack);
            boolean needed =
                    !remote().inventory(OptionalLong.empty()).problems().isEmpty();
            holding += remote().purgeLimits(archive).of(partition()) < sealed ? 1 : 0;

            PushResult result = lasting.push(archive, new PushOptions(recipients, false, packSize, bytes -> {}));
            assertThat(result.problems()).isEmpty();
            assertThat(result.warnings())
                    .hasSize(needed ? 1 : 0)
                    .allMatch(warning -> warning.contains(pack.toString()));
            assertThat(latest()).isEqualTo(range(0, 150));
            assertThat(remote().purgeLimits(archive).of(partition())).isEqualTo(sealed);
        }
        assertThat(holding).isGreaterThan(1);
    }

    @Test
    void aLostPackThatTheFolderCannotSendIsNamedAndNotedUntilItIsBack() throws IOException {
        MAINTENANCE.purge(partition(), before(100));
        push();
        Path pack = packWithTheFirstRecord();
        byte[] bytes = Files.readAllBytes(pack);
        Files.delete(pack);

        assertRefused(pack.toString(), "cannot send again");
        assertThat(tryPush(false).isNew()).isFalse();
        PushState noted = archive.pushes().get(0);
        assertThat(noted.completeAt()).isEqualTo(-1);
        assertThat(noted.problem()).contains(pack.toString());

        Files.write(pack, bytes);
        push();
        assertThat(archive.pushes().get(0).problem()).isEmpty();
    }

    @Test
    void aWriterGoesOnlyByWhatAPushHasFoundSinceItStarted() throws IOException {
        PushState noted = archive.pushes().get(0);
        long at = noted.checkedAt();
        assertThat(PurgeLimits.isFresh(noted, at, at + 1000)).isTrue();
        assertThat(PurgeLimits.isFresh(noted, at + 1, at + 1000)).isFalse();
        assertThat(PurgeLimits.isFresh(noted, at, at + Duration.ofHours(2).toMillis()))
                .isFalse();

        MAINTENANCE.truncate(partition(), 70);
        assertThat(archive.pushes().get(0).purgeLimit(partition().toString())).isBetween(1L, 70L);
        deleteTree(objects);
        assertThatThrownBy(this::push).hasMessageContaining("has no versions");
        assertThat(archive.pushes().get(0).sealedEnds()).isEmpty();
        assertThatThrownBy(() -> remote().purgeLimits(archive)).hasMessageContaining("has no versions");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void afterDamageToTheNewestManifestPruneKeepsTheOneBeforeAndPushGoesOn(boolean whole) throws IOException {
        MAINTENANCE.purge(partition(), before(100));
        append(10);
        push();
        append(10);
        push();
        damageNewest(whole);

        Prune.Result pruned = remote().prune(Duration.ZERO, Mode.EXECUTE);
        assertThat(pruned.oldestKept()).isEqualTo(2);
        assertThat(pruned.refusals())
                .singleElement()
                .asString()
                .contains("Damage in", "logreel push")
                .doesNotContain("--remote-version");

        assertThat(push().warnings()).singleElement().asString().contains("Damage in", "made from version 2");
        assertThat(remote().versions()).extracting(Version::number).contains(2L, 4L);
        assertThat(remote().prune(Duration.ZERO, Mode.EXECUTE).refusals()).isEmpty();
        assertThat(latest()).isEqualTo(range(0, 170));
        assertThat(files("versions")).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"an erase", "another folder's push"})
    void aDamagedVersionThatTheFolderHasNotMadeIsPassedOverOnlyWhenTold(String what) throws IOException {
        if (what.equals("an erase")) {
            MAINTENANCE.purge(partition(), before(100));
            eraseInRemote(7);
            push();
        } else {
            Archive older = snapshot();
            append(10);
            push();
            archive = older;
        }
        damageNewest(true);
        long latest = remote().latestNumber();
        if (what.equals("an erase")) {
            Files.write(files("versions").get(1), new byte[10]);
        }

        assertThatThrownBy(this::push)
                .hasMessageContainingAll("Damage in", "Nothing was pushed", "push --replace")
                .hasMessageNotContaining("--remote-version");
        assertThat(remote().latestNumber()).isEqualTo(latest);
        assertThat(archive.pushes().get(0).problem()).contains("Damage in");
        assertThat(archive.pushes().get(0).sealedEnds()).isEmpty();
        assertThat(tryPush(true).warnings()).anyMatch(warning -> warning.contains("Run any erase or purge"));
        assertThat(latest()).isEqualTo(range(0, 150));
    }

    @Test
    void recordsThatOnlyTheDamagedVersionHadBecomeAGapAndTheEarlierOnesStay() throws IOException {
        long sealed = archive.pushes().get(0).purgeLimit(partition().toString());
        append(150);
        push();
        MAINTENANCE.purge(partition(), before(250));
        long start = partition().snapshot().offsets().from();
        damageNewest(true);

        assertThatThrownBy(this::push).hasMessageContainingAll("Nothing was pushed", "push --replace");
        assertThat(tryPush(true).warnings()).anyMatch(warning -> warning.contains("offsets " + sealed + " to "));
        append(1);
        push();
        assertThat(latest()).containsAll(range(0, sealed)).containsAll(range(start, 301));
        assertThat(partitionOf(inRemote()).gaps())
                .extracting(Gap::toString)
                .containsExactly("offsets %d to %d: lost to damage".formatted(sealed, start - 1));

        archive = pull();
        append(1);
        push();
        assertThat(latest()).containsAll(range(0, sealed)).containsAll(range(start, 302));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aDamagedIndexIsReplaced(boolean bySameWriter) throws IOException {
        packSize = Packs.MAX_SIZE;
        archive.ensureTopic(TopicMetadata.of("wide", 1001));
        push();
        append(1);
        Remote writer = remote();
        PushOptions options = new PushOptions(recipients, false, packSize, bytes -> {});
        writer.push(archive, options);
        Files.write(files("indexes").get(bySameWriter ? 0 : 2), new byte[10]);

        assertThat((bySameWriter ? writer : remote()).push(archive, options).warnings())
                .singleElement()
                .asString()
                .contains("Damage in", "indexes/");
        assertThat(partitionOf(inRemote()).snapshot().recordCount()).isEqualTo(151);
    }

    private void damageNewest(boolean whole) throws IOException {
        Path manifest = files("versions").get(0);
        byte[] bytes = Files.readAllBytes(manifest);
        bytes[whole ? 0 : bytes.length - 6] ^= 1;
        Files.write(manifest, bytes);
    }

    private Path packWithTheFirstRecord() throws IOException {
        for (Path pack : packs()) {
            Path aside = Files.move(pack, scratch.resolve("aside"));
            boolean has = !everything(identity).contains(keyOf(0));
            Files.move(aside, pack);
            if (has) {
                return pack;
            }
        }
        throw new AssertionError("Several packs have it");
    }
}
