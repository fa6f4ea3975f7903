package io.logreel.remote;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.Archive;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import org.junit.jupiter.api.Test;

/** A copy of the folder from before the last push goes on by itself. */
class OtherLineageTest extends TwoFoldersScenario {
    @Test
    void itsGapReachesTheRemoteThoughNoRecordFollows() throws IOException {
        append(10);
        Archive copy = snapshot();
        push();
        archive = copy;
        Gap gap = new Gap(new OffsetRange(10, 20), Gap.Cause.DELETED);
        partition().recordGap(gap);
        push();

        assertThat(partitionOf(inRemote()).gaps()).containsExactly(gap);
    }

    @Test
    void itsEraseIsWarnedOfThoughTheOtherFolderHasErasedAsOften() throws IOException {
        append(150);
        Archive copy = snapshot();
        MAINTENANCE.erase(partition(), isKey(3));
        push();
        archive = copy;
        MAINTENANCE.erase(partition(), isKey(60));
        loseSegment(60);
        repair();

        assertThat(tryPush(true).warnings())
                .anyMatch(warning -> warning.contains("run 'logreel erase' on the remote too"));
    }
}
