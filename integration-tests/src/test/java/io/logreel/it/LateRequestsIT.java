package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.examples.local.HeldRequest;
import io.logreel.examples.local.KafkaProxy;
import io.logreel.examples.local.Message;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Produce requests that reach the broker after the restore has given up on them. */
class LateRequestsIT extends RestoreScenario {
    private static final int MIDDLE = 500;
    private static final int LAST = 999;

    enum Fault {
        TIMEOUT,
        CUT
    }

    private KafkaProxy proxy;

    @BeforeEach
    void findProxy() throws IOException {
        proxy = Shared.proxy();
    }

    @AfterEach
    void resetProxy() throws IOException {
        Shared.proxy().reset();
    }

    @Test
    void severalRequestsOfOnePartitionAreInFlight() throws IOException {
        List<Message> records = archiveAged(30);
        proxy.setLatency(Duration.ofMillis(40));
        proxy.countRequests();

        Run restore = startRestore(proxy.bootstrapServers()).finish();

        restore.expect(0);
        assertThat(proxy.mostInFlight()).isGreaterThanOrEqualTo(3);
        assertRestored(restore, records);
    }

    @Test
    void oldRecordsAreThereOnceThoughARequestInTheMiddleIsDeliveredAfterItsConnectionWasCut() throws IOException {
        restoreWithALateRequest(Fault.CUT, MIDDLE, 30);
    }

    @Tag("long")
    @ParameterizedTest(name = "{0} of the request with record {1}, {2} days old")
    @CsvSource({
        "TIMEOUT, 999, 30",
        "TIMEOUT, 999, 0",
        "TIMEOUT, 500, 30",
        "TIMEOUT, 500, 0",
        "CUT, 999, 30",
        "CUT, 999, 0",
        "CUT, 500, 0"
    })
    void eachRecordIsThereOnceThoughARequestIsLate(Fault fault, int record, int days) throws IOException {
        restoreWithALateRequest(fault, record, days);
    }

    @Tag("long")
    @ParameterizedTest(name = "record {0}, {1} days old")
    @CsvSource({"999, 30", "500, 0"})
    void eachRecordIsThereOnceThoughAnAnswerIsLost(int record, int days) throws IOException {
        List<Message> records = archiveAged(days);
        HeldRequest request = proxy.hold(withRecord(record));
        Running restore = startRestore(proxy.bootstrapServers());
        restore.awaitSending(request);

        request.deliverAndDropAnswer();

        assertRestored(restore.finish(), records);
    }

    /** The worst moment: whatever the restore has learnt of the log's end is out of date. */
    @Tag("long")
    @ParameterizedTest(name = "record {0}")
    @ValueSource(ints = {MIDDLE, LAST})
    void aRequestThatArrivesJustBeforeItsRecordsAreSentAgainIsNotWrittenTwiceInSilence(int record) throws IOException {
        List<Message> records = archiveAged(30);
        HeldRequest late = proxy.hold(withRecord(record));
        HeldRequest again = proxy.before(withRecord(record), late::deliver);
        Running restore = startRestore(proxy.bootstrapServers());
        restore.awaitSending(late);

        late.cutClient();

        again.awaitHandled();
        Run run = restore.finish();
        if (run.status() == 0) {
            assertRestored(run, records);
        } else {
            assertFailedWithoutGroup(run, "NOT finished");
        }
    }

    @Test
    void theRequestOfAKilledRestoreIsNotWrittenAfterASecondRun() throws IOException {
        killAndRunAgain(MIDDLE, 30);
    }

    @Tag("long")
    @ParameterizedTest(name = "record {0}, {1} days old")
    @CsvSource({"0, 30", "999, 30", "999, 0"})
    void norIsItsFirstOrLastRequest(int record, int days) throws IOException {
        killAndRunAgain(record, days);
    }

    /** The last request arrives when the restore has ended, and one in the middle while it still writes. */
    private void restoreWithALateRequest(Fault fault, int record, int days) throws IOException {
        List<Message> records = archiveAged(days);
        HeldRequest late = proxy.hold(withRecord(record));
        Running restore = startRestore(Duration.ofSeconds(fault == Fault.TIMEOUT ? 3 : 30), proxy.bootstrapServers());
        restore.awaitSending(late);
        if (record != LAST) {
            proxy.before(withRecord(LAST), late::deliver);
        }
        if (fault == Fault.CUT) {
            late.cutClient();
        }

        Run run = restore.finish();
        late.deliver();

        assertRestored(run, records);
        assertThat(offsets(kafka, topic)).containsOnly(Map.entry(topic + "-0", 950L));
    }

    private void killAndRunAgain(int record, int days) throws IOException {
        List<Message> records = archiveAged(days);
        HeldRequest late = proxy.hold(withRecord(record));
        Running first = startRestore(proxy.bootstrapServers());
        first.awaitSending(late);
        first.kill();

        Run second = startRestore(proxy.bootstrapServers()).finish();
        late.deliver();

        assertRestored(second, records);
    }

    private List<Message> archiveAged(int days) throws IOException {
        List<Message> records = aged(Duration.ofDays(days), messages(0, LAST + 1, 1));
        archiveWithGroup(records);
        return records;
    }
}
