package io.logreel.examples.demo;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.examples.local.Message;
import io.logreel.examples.local.SampleEvents;
import io.logreel.storage.model.ArchivedRecord;
import java.util.List;
import org.junit.jupiter.api.Test;

class RoundTripTest {
    @Test
    void anyDifferenceFailsTheDemo() {
        List<Message> sent = SampleEvents.toMessages(SampleEvents.madeUp(3), 1);
        ArchivedRecord last = sent.get(2).content();
        Message withoutHeaders = Message.of(0, last.timestamp(), last.key(), last.value());
        for (List<Message> found : List.of(sent.subList(0, 2), List.of(sent.get(0), sent.get(1), withoutHeaders))) {
            assertThatThrownBy(() -> RoundTrip.checkSame("events", sent, found))
                    .hasMessageContaining("DIFFERS at record 2");
        }
    }
}
