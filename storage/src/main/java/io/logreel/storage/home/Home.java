package io.logreel.storage.home;

import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** Where an archiver's records are kept. No call waits for the network, unless it says so. */
public interface Home {
    /** @param afterGeneration the last generation that cannot be continued, or 0 */
    record Wanted(TopicMetadata topic, int afterGeneration, int partition) {}

    /** Those that can be written now. The others are asked for again. */
    Map<Wanted, Claim> claim(List<Wanted> wanted) throws IOException;

    /** Why some cannot, as a sentence; empty if that is not known, or they soon can. */
    default String whyWaiting() {
        return "";
    }

    /** With what the home needs of the writer. */
    default WriterOptions adjust(WriterOptions options) {
        return options;
    }

    /** Whether the disk may take more records. */
    default boolean hasRoom() {
        return true;
    }

    /** Waits, for this long at most, until what is committed is durable. False if it is not by then. */
    default boolean flush(Duration timeout) throws IOException {
        return true;
    }

    /** Throws any failure that trying again will not mend. */
    default void checkHealthy() throws IOException {}
}
